// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The reference for every pixel's value, and the fallback where vector registers are off limits.

#include <bit>

#include "core-cxx/compose/routines.hpp"

namespace transom::compose {
namespace {

static_assert(std::endian::native == std::endian::little, "DRM formats are little-endian");

using Pixel = std::uint32_t;

template <class T = Pixel>
T load(const Byte *row, std::size_t x)
{
    T value;
    __builtin_memcpy(&value, row + x * sizeof(T), sizeof(T));
    return value;
}

template <class T>
void store(Byte *row, std::size_t x, T value)
{
    __builtin_memcpy(row + x * sizeof(T), &value, sizeof(T));
}

constexpr Pixel opaque(std::uint32_t red, std::uint32_t green, std::uint32_t blue)
{
    return alpha_mask | red << 16 | green << 8 | blue;
}

constexpr Pixel swap_red_and_blue(Pixel pixel)
{
    return (pixel & 0xff00ff00) | std::rotl(pixel & 0x00ff00ff, 16);
}

// The four channels in 16 bits each, so that one multiplication serves them all.
using Spread = std::uint64_t;
constexpr Spread each_channel = 0x0001000100010001;

constexpr Spread spread(Pixel pixel)
{
    return (pixel | Spread{pixel} << 24) & 0xff * each_channel;
}

constexpr Pixel unspread(Spread channels)
{
    return static_cast<Pixel>(channels | channels >> 24);
}

// Times factor / 255, correctly rounded.
constexpr Spread scale(Spread channels, std::uint32_t factor)
{
    const Spread product = channels * factor + 0x80 * each_channel;
    return (product + (product >> 8 & 0xff * each_channel)) >> 8 & 0xff * each_channel;
}

constexpr Spread add_saturated(Spread a, Spread b)
{
    const Spread sum = a + b;
    return (sum | (sum >> 8 & each_channel) * 0xff) & 0xff * each_channel;
}

[[gnu::always_inline]] inline Pixel from_yuv(const YuvToRgb &matrix, int y, int u, int v)
{
    const auto term = [](int chroma, int factor) { return (chroma - 128) * factor >> 8; };
    const auto channel = [](int sum) { return std::clamp(sum >> yuv_fraction_bits, 0, 255); };
    const int luma = (y * matrix.luma >> 8) + matrix.bias;

    return opaque(channel(luma + term(v, matrix.red_v)),
                  channel(luma - term(u, matrix.green_u) - term(v, matrix.green_v)),
                  channel(luma + term(u, matrix.blue_u)));
}

template <Format format>
[[gnu::always_inline]] inline Pixel read_pixel(const SourceRow &row, std::size_t x)
{
    const Byte *const bytes = row.planes[0];
    const std::size_t pair = x / 2;

    if constexpr (is_working_format(format)) {
        return load(bytes, x);
    } else if constexpr (format == Format::xbgr8888 || format == Format::abgr8888) {
        return swap_red_and_blue(load(bytes, x));
    } else if constexpr (format == Format::rgb565) {
        // Repeating the top bits below makes the brightest value 255.
        const std::uint32_t packed = load<std::uint16_t>(bytes, x);
        return opaque((packed >> 11) * 33 >> 2, (packed >> 5 & 63) * 65 >> 4,
                      (packed & 31) * 33 >> 2);
    } else if constexpr (format == Format::xrgb2101010) {
        const std::uint32_t packed = load(bytes, x);
        return opaque(packed >> 22 & 255, packed >> 12 & 255, packed >> 2 & 255);
    } else if constexpr (format == Format::rgb888) {
        return opaque(bytes[3 * x + 2], bytes[3 * x + 1], bytes[3 * x]);
    } else if constexpr (format == Format::nv12) {
        return from_yuv(*row.matrix, bytes[x], row.planes[1][2 * pair],
                        row.planes[1][2 * pair + 1]);
    } else if constexpr (format == Format::yuv420) {
        return from_yuv(*row.matrix, bytes[x], row.planes[1][pair], row.planes[2][pair]);
    } else {
        // DRM lets a row of odd width end before its last V. The one before stands in.
        constexpr std::size_t y_at = format == Format::uyvy, u_at = 1 - y_at, v_at = u_at + 2;
        const int v = row.whole_pairs ? bytes[4 * std::min(pair, row.whole_pairs - 1) + v_at] : 128;
        return from_yuv(*row.matrix, bytes[2 * x + y_at], bytes[4 * pair + u_at], v);
    }
}

template <Format format>
void unpack(Output out, const SourceRow &shared_row, std::size_t x, std::size_t count)
{
    const SourceRow row = shared_row; // a copy cannot alias the output

    for (std::size_t i = 0; i < count; i++)
        store(out.bytes, i, read_pixel<format>(row, x + i));
}

template <Format format>
void unpack_down(Byte *out, const transom_image &image, std::uint32_t x, std::uint32_t y,
                 std::size_t count)
{
    SourceRow row = source_row(image, format, y);

    for (std::size_t i = 0; i < count; i++) {
        store(out, i, read_pixel<format>(row, x));
        row.planes[0] += image.planes[0].pitch;
        if (info(format).block_height == 2 && (y + i) % 2 == 1)
            for (std::size_t plane = 1; plane < TRANSOM_MAX_PLANES; plane++)
                if (info(format).bytes[plane])
                    row.planes[plane] += image.planes[plane].pitch;
    }
}

template <Format format>
void pack(Output out, const Byte *in, std::size_t count)
{
    for (std::size_t i = 0; i < count; i++) {
        const Pixel pixel = load(in, i);
        const std::uint32_t red = pixel >> 16 & 255, green = pixel >> 8 & 255, blue = pixel & 255;
        const auto ten_bits = [](std::uint32_t value) { return value << 2 | value >> 6; };

        if constexpr (format == Format::argb8888)
            store(out.bytes, i, pixel | alpha_mask);
        else if constexpr (format == Format::abgr8888)
            store(out.bytes, i, swap_red_and_blue(pixel) | alpha_mask);
        else if constexpr (format == Format::rgb565)
            store<std::uint16_t>(out.bytes, i, red >> 3 << 11 | green >> 2 << 5 | blue >> 3);
        else
            store(out.bytes, i, ten_bits(red) << 20 | ten_bits(green) << 10 | ten_bits(blue));
    }
}

template <class Weight>
int weigh(Pixel pixel, const Weight (&weights)[3])
{
    const auto channel = [&](int shift) { return static_cast<int>(pixel >> shift & 255); };
    return channel(0) * weights[0] + channel(8) * weights[1] + channel(16) * weights[2];
}

// Of each channel, rounded up.
constexpr Pixel average(Pixel a, Pixel b)
{
    return (a | b) - ((a ^ b) >> 1 & 0x7f7f7f7f);
}

void pack_nv12(const Nv12Rows &rows, const RgbToYuv &matrix, std::size_t x, std::size_t count)
{
    const std::size_t end = x + count;
    const auto column = [&](std::size_t at) {
        return average(load(rows.pixels[0], at), load(rows.pixels[1], at));
    };

    for (std::size_t row = 0; row < 2 && rows.luma[row]; row++)
        for (std::size_t i = x; i < end; i++)
            rows.luma[row][i] =
                (weigh(load(rows.pixels[row], i), matrix.luma) + matrix.luma_bias) >> 8;

    for (std::size_t i = x; i < end; i += 2) {
        const Pixel block = average(column(i), column(std::min(i + 1, end - 1)));
        rows.chroma[i] = (chroma_bias - weigh(block, matrix.minus_u)) >> 8;
        rows.chroma[i + 1] = (chroma_bias - weigh(block, matrix.minus_v)) >> 8;
    }
}

// A row of odd width ends before its last V.
void pack_yuyv(Byte *out, const Byte *in, const RgbToYuv &matrix, std::size_t count)
{
    for (std::size_t i = 0; i < count; i++) {
        const Pixel pixel = load(in, i);
        const Pixel pair = average(pixel, load(in, std::min(i ^ 1, count - 1)));

        out[2 * i] = (weigh(pixel, matrix.luma) + matrix.luma_bias) >> 8;
        out[2 * i + 1] = (chroma_bias - weigh(pair, i % 2 ? matrix.minus_v : matrix.minus_u)) >> 8;
    }
}

void premultiply(Output out, const Byte *in, std::size_t count)
{
    for (std::size_t i = 0; i < count; i++) {
        const Pixel pixel = load(in, i);
        store(out.bytes, i, unspread(scale(spread(pixel | alpha_mask), pixel >> 24)));
    }
}

template <Blend mode>
void blend(Output out, const Byte *below, const Byte *above, std::uint8_t alpha, std::size_t count)
{
    for (std::size_t i = 0; i < count; i++) {
        Spread top = spread(load(above, i) | (mode == Blend::cross_fade ? alpha_mask : 0));
        if (mode != Blend::over)
            top = scale(top, alpha);
        const Spread rest = scale(spread(load(below, i)), 255 - (top >> 48));
        store(out.bytes, i, unspread(add_saturated(top, rest)) | alpha_mask);
    }
}

void stretch(WidePixel *out, const Byte *line, const std::uint16_t *offsets,
             const PairWeights *weights, std::size_t count)
{
    for (std::size_t i = 0; i < count; i++) {
        const Byte *const pair = line + offsets[i] * pixel_bytes;
        for (std::size_t c = 0; c < 4; c++)
            out[i].channels[c] = static_cast<std::int16_t>(
                (pair[c] - 128) * weights[i].channels[c][0] +
                (pair[pixel_bytes + c] - 128) * weights[i].channels[c][1]);
    }
}

void mix(Output out, const WidePixel *first, const WidePixel *second, int second_weight,
         std::size_t count)
{
    for (std::size_t i = 0; i < count; i++) {
        Pixel pixel = 0;
        for (std::size_t c = 0; c < 4; c++) {
            const int sum = first[i].channels[c] * (weight_one - second_weight) +
                            second[i].channels[c] * second_weight;
            pixel |= static_cast<Pixel>((sum >> 2 * weight_bits) + 128) << 8 * c;
        }
        store(out.bytes, i, pixel);
    }
}

using enum Format;

} // namespace

constinit const Routines scalar_routines = {
    .unpack = {unpack<argb8888>, unpack<argb8888>, unpack<abgr8888>, unpack<abgr8888>,
               unpack<rgb565>, unpack<xrgb2101010>, unpack<nv12>, unpack<yuyv>, unpack<rgb888>,
               unpack<uyvy>, unpack<yuv420>},
    .pack = {pack<argb8888>, pack<argb8888>, pack<abgr8888>, pack<abgr8888>, pack<rgb565>,
             pack<xrgb2101010>},
    .pack_nv12 = pack_nv12,
    .pack_yuyv = pack_yuyv,
    .premultiply = premultiply,
    .blend = {blend<Blend::over>, blend<Blend::faded_over>, blend<Blend::cross_fade>},
    .stretch = stretch,
    .mix = mix,
};

const Routines &routines_for([[maybe_unused]] transom_isa isa)
{
#if defined(__x86_64__)
    if (isa == TRANSOM_ISA_SSE2)
        return sse2_routines;
    if (isa == TRANSOM_ISA_AVX2)
        return avx2_routines;
#elif defined(__aarch64__)
    if (isa == TRANSOM_ISA_NEON)
        return neon_routines;
#endif
    return scalar_routines;
}

SourceRow source_row(const transom_image &image, Format format, std::uint32_t y)
{
    SourceRow row = {{row_address(image.planes[0], y)}, nullptr, 0};

    if (!is_yuv(format))
        return row;
    row.matrix = &yuv_matrices[image.encoding][image.range].to_rgb;
    for (std::size_t plane = 1; plane < TRANSOM_MAX_PLANES && info(format).bytes[plane]; plane++)
        row.planes[plane] = row_address(image.planes[plane], y / 2);
    if (is_packed_yuv(format)) {
        const std::uint32_t pairs = (image.width + 1) / 2;
        row.whole_pairs = holds(image.planes[0], 4 * pairs, image.height) ? pairs : pairs - 1;
    }
    return row;
}

void unpack_column(Byte *out, const transom_image &image, Format format, std::uint32_t x,
                   std::uint32_t y, std::size_t count)
{
    static constexpr decltype(&unpack_down<argb8888>) by_format[TRANSOM_SOURCE_FORMATS] = {
        unpack_down<argb8888>, unpack_down<argb8888>, unpack_down<abgr8888>,
        unpack_down<abgr8888>, unpack_down<rgb565>,   unpack_down<xrgb2101010>,
        unpack_down<nv12>,     unpack_down<yuyv>,     unpack_down<rgb888>,
        unpack_down<uyvy>,     unpack_down<yuv420>};

    by_format[index(format)](out, image, x, y, count);
}

void gather(Byte *out, const Byte *line, const std::uint16_t *offsets, std::size_t count)
{
    for (std::size_t i = 0; i < count; i++)
        store(out, i, load(line, offsets[i]));
}

void apply_gamma(Byte *out, const Byte *in, const transom_gamma &gamma, std::size_t count)
{
    for (std::size_t i = 0; i < count; i++, in += pixel_bytes)
        store(out, i, opaque(gamma.red[in[2]], gamma.green[in[1]], gamma.blue[in[0]]));
}

void finish_streaming()
{
#ifdef __x86_64__
    // Such stores are not ordered by the barriers that the caller's locks and fences imply.
    asm volatile("sfence" : : : "memory");
#endif
}

void fill_black(Byte *out, std::size_t count)
{
    for (std::size_t i = 0; i < count; i++)
        store(out, i, opaque(0, 0, 0));
}

void copy_bytes(Byte *out, const Byte *in, std::size_t size)
{
#ifdef __x86_64__
    // The kernel's memcpy() moves bytes or runs a loop, depending on the CPU. This is as fast on
    // hardware, and the one form that emulators, which step through the others, do in bulk.
    std::size_t words = size / 8;
    asm volatile("rep movsq" : "+D"(out), "+S"(in), "+c"(words) : : "memory");
    size %= 8;
    if (size == 0)
        return;
#endif
    __builtin_memcpy(out, in, size);
}

} // namespace transom::compose
