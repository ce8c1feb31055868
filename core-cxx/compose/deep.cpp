// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include "core-cxx/compose/deep.hpp"

#include "core-cxx/compose/pixel.hpp"
#include "core-cxx/compose/transform.hpp"

namespace transom::compose {
namespace {

constexpr std::uint32_t brightest = 0xffff;

// Times factor / 65535, correctly rounded.
constexpr std::uint32_t scale(std::uint32_t value, std::uint32_t factor)
{
    return (value * factor + brightest / 2) / brightest;
}

// The factor, in 16.16 fixed point, that makes so many steps into the brightest value.
constexpr std::int64_t stretching(std::int64_t steps)
{
    return ((std::int64_t{brightest} << fixed_shift) + steps / 2) / steps;
}

template <int depth>
DeepPixel from_yuv(const ExactYuvToRgb &matrix, YuvSamples samples)
{
    constexpr std::int64_t full = stretching(0x10000 - (0x10000 >> depth));
    const std::int64_t to_chroma = matrix.full_range ? full : stretching(224 << 8);
    const std::int64_t u = (samples.u - 0x8000) * to_chroma, v = (samples.v - 0x8000) * to_chroma;
    const std::int64_t luma =
        matrix.full_range ? samples.y * full : (samples.y - (16 << 8)) * stretching(219 << 8);
    const auto channel = [&](std::int64_t chroma) {
        const std::int64_t sum = luma + (chroma >> exact_fraction_bits) + fixed_one / 2;
        return static_cast<std::uint16_t>(
            std::clamp<std::int64_t>(sum >> fixed_shift, 0, brightest));
    };

    return {channel(u * matrix.blue_u), channel(-u * matrix.green_u - v * matrix.green_v),
            channel(v * matrix.red_v), brightest};
}

template <Format format>
void unpack(DeepPixel *out, const SourceRow &row, std::size_t x, std::size_t count)
{
    for (const std::size_t end = x + count; x < end; x++, out++) {
        if constexpr (is_yuv(format)) {
            *out =
                from_yuv<info(format).depth>(row.matrices->to_deep_rgb, read_yuv<format>(row, x));
        } else {
            (*out)[0] = read_channel<format, 0, 16>(row.planes[0], x);
            (*out)[1] = read_channel<format, 1, 16>(row.planes[0], x);
            (*out)[2] = read_channel<format, 2, 16>(row.planes[0], x);
            (*out)[3] = read_channel<format, 3, 16>(row.planes[0], x);
        }
    }
}

constexpr auto unpackers =
    by_format<TRANSOM_SOURCE_FORMATS>([]<Format format> { return &unpack<format>; });

template <Format format>
void pack(Byte *out, const DeepPixel *in, std::size_t count)
{
    constexpr std::uint32_t most = (1U << info(format).depth) - 1;

    for (std::size_t i = 0; i < count; i++)
        write_channels<format>(out, i, scale(in[i][0], most), scale(in[i][1], most),
                               scale(in[i][2], most));
}

// Gives one layer's pixels of the screen, premultiplied.
class DeepSampler {
public:
    explicit DeepSampler(const transom_layer &layer)
        : image_(layer.image), format_(format_of(image_.format)), transform_(layer),
          uses_alpha_(uses_pixel_alpha(layer)), premultiplies_(needs_premultiplying(layer))
    {
    }

    void sample(DeepPixel *out, const Rect &row) const
    {
        const Tap across = transform_.across.tap(row.y1);

        if (transform_.is_one_to_one())
            return read(out, transform_.along.tap(row.x1).index, across.index, width(row));
        transform_.along.for_each_tap(row.x1, width(row), [&](std::size_t i, Tap along) {
            out[i] = transform_.transposed ? filter(across, along) : filter(along, across);
        });
    }

private:
    void read(DeepPixel *out, std::int32_t x, std::int32_t y, std::size_t count) const
    {
        unpackers[index(format_)](out, source_row(image_, format_, y), x, count);
        for (std::size_t i = 0; !uses_alpha_ && i < count; i++)
            out[i][3] = brightest;
        for (std::size_t i = 0; premultiplies_ && i < count; i++)
            for (std::size_t c = 0; c < 3; c++)
                out[i][c] = scale(out[i][c], out[i][3]);
    }

    DeepPixel filter(Tap x, Tap y) const
    {
        const std::size_t columns = x.weight ? 2 : 1;
        DeepPixel upper[2] = {}, lower[2] = {};

        read(upper, x.index, y.index, columns);
        if (y.weight)
            read(lower, x.index, y.index + 1, columns);

        DeepPixel result;
        for (std::size_t c = 0; c < 4; c++) {
            const auto along = [&](const DeepPixel(&pair)[2]) {
                return pair[0][c] * (weight_one - x.weight) + pair[1][c] * x.weight;
            };
            const int sum = along(upper) * (weight_one - y.weight) + along(lower) * y.weight;
            result[c] = (sum + weight_one * weight_one / 2) >> 2 * weight_bits;
        }
        return result;
    }

    const transom_image &image_;
    const Format format_;
    const Transform transform_;
    const bool uses_alpha_, premultiplies_;
};

void blend(DeepPixel *below, const DeepPixel *above, std::uint32_t alpha, std::size_t count)
{
    for (std::size_t i = 0; i < count; i++) {
        const std::uint32_t rest = brightest - scale(above[i][3], alpha);
        for (std::size_t c = 0; c < 3; c++)
            below[i][c] = std::min(scale(above[i][c], alpha) + scale(below[i][c], rest), brightest);
    }
}

} // namespace

bool needs_depth(const Stack &stack, Levels levels, const transom_color *color, Format target)
{
    bool needed = color;

    while (levels && is_deep(target))
        needed |= is_deep(format_of(stack[take_lowest(levels)].image.format));
    return needed && is_deep(target);
}

void compose_deep_row(Byte *out, Format target, const Stack &stack, Levels levels,
                      const transom_color *color, const Rect &row, DeepRows &rows)
{
    const std::size_t count = width(row);

    __builtin_memset(rows.blended, 0, count * sizeof(DeepPixel));
    for (bool lowest = true; levels; lowest = false) {
        const transom_layer &layer = stack[take_lowest(levels)];
        // What counts as opaque in 8 bits has hidden the levels below.
        const std::uint32_t alpha = layer_alpha(layer) == 255 ? brightest : layer.alpha;
        const bool replaces_black = lowest && alpha == brightest;

        DeepSampler(layer).sample(replaces_black ? rows.blended : rows.sampled, row);
        if (!replaces_black)
            blend(rows.blended, rows.sampled, alpha, count);
    }
    for (std::size_t i = 0; color && i < count; i++)
        rows.blended[i] = apply_color(*color, rows.blended[i]);

    if (target == Format::xrgb2101010)
        pack<Format::xrgb2101010>(out, rows.blended, count);
    else
        pack<Format::argb16161616>(out, rows.blended, count);
}

} // namespace transom::compose
