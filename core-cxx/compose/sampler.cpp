// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include "core-cxx/compose/sampler.hpp"

#include "core-cxx/compose/stack.hpp"

namespace transom::compose {
namespace {

constexpr std::int32_t no_line = -1;

// Walking down a column takes a cache line and often a page for each pixel. A narrow tile comes
// back for the neighbouring column while those are still at hand.
constexpr std::int32_t max_transposed_columns = 64;

PairWeights pair_weights(std::int32_t second)
{
    const std::uint64_t pair = (weight_one - second) | second << 8;
    return std::bit_cast<PairWeights>(pair * 0x0001000100010001);
}

} // namespace

void Sampler::bind(const transom_layer &layer, const Routines &routines, const Buffers &buffers)
{
    layer_ = &layer;
    routines_ = &routines;
    buffers_ = buffers;
    placement_ = Placement(layer);
    format_ = format_of(layer.image.format);
    premultiplies_ = needs_premultiplying(layer);

    if (placement_.interpolates())
        method_ = Method::bilinear;
    else
        method_ = placement_.along.is_one_to_one() ? Method::direct : Method::nearest;
}

std::int32_t Sampler::max_columns() const
{
    const std::int32_t step = std::max(placement_.along.step(), 1);
    const std::int32_t fit_in_line = (max_line_pixels - 3) * fixed_one / step + 1;

    if (placement_.transposed)
        return std::min(fit_in_line, max_transposed_columns);
    return method_ == Method::direct ? fit_in_line : std::min(fit_in_line, max_resampled_columns);
}

void Sampler::start_tile(const Rect &tile)
{
    const Axis along = placement_.along;
    const Tap left = along.tap(tile.x1), right = along.tap(tile.x2 - 1);

    columns_ = width(tile);
    run_ = {std::min(left.index, right.index), std::max(left.last_index(), right.last_index()) + 1};
    kept_lines_[0] = kept_lines_[1] = no_line;
    if (method_ == Method::direct)
        return;

    for (std::int32_t x = tile.x1; x < tile.x2; x++) {
        Tap tap = along.tap(x);
        if (method_ == Method::bilinear) {
            // Pixels are loaded in pairs, and the last one has none after it.
            if (tap.index == run_.end - 1 && tap.index > run_.begin)
                tap = {tap.index - 1, weight_one};
            buffers_.weights[x - tile.x1] = pair_weights(tap.weight);
        }
        buffers_.offsets[x - tile.x1] = tap.index - run_.begin;
    }
}

const Byte *Sampler::row(std::int32_t y, Byte *out)
{
    const Tap tap = placement_.across.tap(y);

    if (method_ == Method::direct)
        return read_line(tap.index, out);
    if (method_ == Method::nearest)
        return nearest_line(tap.index);

    const WidePixel *const first = stretched_line(tap.index);
    routines_->mix(out, first, stretched_line(tap.last_index()), tap.weight, columns_);
    return out;
}

const Byte *Sampler::untouched_pixel(std::int32_t x, std::int32_t y) const
{
    if (!placement_.is_one_to_one() || premultiplies_ || layer_alpha(*layer_) != 255)
        return nullptr;
    return row_address(layer_->image.planes[0], placement_.across.tap(y).index) +
           std::size_t{info(format_).bytes[0]} * placement_.along.tap(x).index;
}

bool Sampler::yields_opaque_pixels() const
{
    // Only the formats with a byte to spare bring something else than ones along.
    return index(format_) > index(Format::abgr8888);
}

const Byte *Sampler::read_line(std::int32_t line, Byte *out) const
{
    const transom_image &image = layer_->image;
    const std::size_t count = run_.end - run_.begin;
    Byte *const unpacked = premultiplies_ ? buffers_.line : out;
    const Byte *pixels = unpacked;

    if (placement_.transposed)
        unpack_column(unpacked, image, format_, line, run_.begin, count);
    else if (is_working_format(format_))
        pixels = row_address(image.planes[0], line) + run_.begin * pixel_bytes;
    else
        routines_->unpack[index(format_)](unpacked, source_row(image, format_, line), run_.begin,
                                          count);

    if (!premultiplies_)
        return pixels;
    routines_->premultiply(out, pixels, count);
    return out;
}

const Byte *Sampler::nearest_line(std::int32_t line)
{
    auto *const kept = reinterpret_cast<Byte *>(buffers_.kept[0]);

    if (kept_lines_[0] != line) {
        gather(kept, read_line(line, buffers_.line), buffers_.offsets, columns_);
        kept_lines_[0] = line;
    }
    return kept;
}

// Neighbouring lines never share a place, so each is read and stretched once.
const WidePixel *Sampler::stretched_line(std::int32_t line)
{
    const std::size_t place = line % 2;

    if (kept_lines_[place] != line) {
        const Byte *pixels = read_line(line, buffers_.line);
        Byte lone_pair[2 * pixel_bytes] = {};

        if (run_.end - run_.begin == 1) {
            __builtin_memcpy(lone_pair, pixels, pixel_bytes);
            pixels = lone_pair;
        }
        routines_->stretch(buffers_.kept[place], pixels, buffers_.offsets, buffers_.weights,
                           columns_);
        kept_lines_[place] = line;
    }
    return buffers_.kept[place];
}

} // namespace transom::compose
