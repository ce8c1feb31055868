// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The reference for every pixel's value, and the fallback where vector registers are off limits.

#include "core-cxx/compose/pixel.hpp"

namespace transom::compose {
namespace {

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

[[gnu::always_inline]] inline Pixel from_yuv(const YuvToRgb &matrix, YuvSamples samples)
{
    const auto term = [](int chroma, int factor) { return (chroma - 0x8000) * factor >> 16; };
    const auto channel = [](int sum) { return std::clamp(sum >> yuv_fraction_bits, 0, 255); };
    const int luma = (samples.y * matrix.luma >> 16) + matrix.bias;

    return opaque(channel(luma + term(samples.v, matrix.red_v)),
                  channel(luma - term(samples.u, matrix.green_u) - term(samples.v, matrix.green_v)),
                  channel(luma + term(samples.u, matrix.blue_u)));
}

template <Format format>
[[gnu::always_inline]] inline Pixel read_pixel(const SourceRow &row, std::size_t x)
{
    const Byte *const bytes = row.planes[0];

    if constexpr (is_working_format(format))
        return load_at(bytes, x);
    else if constexpr (format == Format::xbgr8888 || format == Format::abgr8888)
        return swap_red_and_blue(load_at(bytes, x));
    else if constexpr (is_yuv(format))
        return from_yuv(matrix_for(format, row), read_yuv<format>(row, x));
    else
        return read_channel<format, 0, 8>(bytes, x) | read_channel<format, 1, 8>(bytes, x) << 8 |
               read_channel<format, 2, 8>(bytes, x) << 16 |
               read_channel<format, 3, 8>(bytes, x) << 24;
}

template <Format format>
void unpack(Output out, const SourceRow &shared_row, std::size_t x, std::size_t count)
{
    const SourceRow row = shared_row; // a copy cannot alias the output

    for (std::size_t i = 0; i < count; i++)
        store_at(out.bytes, i, read_pixel<format>(row, x + i));
}

template <Format format>
void pack(Output out, const Byte *in, std::size_t count)
{
    constexpr FormatInfo own = info(format);

    for (std::size_t i = 0; i < count; i++) {
        const Pixel pixel = load_at(in, i);

        if constexpr (is_working_format(format))
            store_at(out.bytes, i, pixel | alpha_mask);
        else if constexpr (own.depth == 8)
            store_at(out.bytes, i, swap_red_and_blue(pixel) | alpha_mask);
        else
            write_channels<own.depth == 16 ? Format::argb16161616 : format>(
                out.bytes, i, resize_bits<8, own.channels[0].bits>(pixel & 255),
                resize_bits<8, own.channels[1].bits>(pixel >> 8 & 255),
                resize_bits<8, own.channels[2].bits>(pixel >> 16 & 255));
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
        return average(load_at(rows.pixels[0], at), load_at(rows.pixels[1], at));
    };

    for (std::size_t row = 0; row < 2 && rows.luma[row]; row++)
        for (std::size_t i = x; i < end; i++)
            rows.luma[row][i] =
                (weigh(load_at(rows.pixels[row], i), matrix.luma) + matrix.luma_bias) >> 8;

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
        const Pixel pixel = load_at(in, i);
        const Pixel pair = average(pixel, load_at(in, std::min(i ^ 1, count - 1)));

        out[2 * i] = (weigh(pixel, matrix.luma) + matrix.luma_bias) >> 8;
        out[2 * i + 1] = (chroma_bias - weigh(pair, i % 2 ? matrix.minus_v : matrix.minus_u)) >> 8;
    }
}

void premultiply(Output out, const Byte *in, std::size_t count)
{
    for (std::size_t i = 0; i < count; i++) {
        const Pixel pixel = load_at(in, i);
        store_at(out.bytes, i, unspread(scale(spread(pixel | alpha_mask), pixel >> 24)));
    }
}

template <Blend mode>
void blend(Output out, const Byte *below, const Byte *above, std::uint8_t alpha, std::size_t count)
{
    for (std::size_t i = 0; i < count; i++) {
        Spread top = spread(load_at(above, i) | (mode == Blend::cross_fade ? alpha_mask : 0));
        if (mode != Blend::over)
            top = scale(top, alpha);
        const Spread rest = scale(spread(load_at(below, i)), 255 - (top >> 48));
        store_at(out.bytes, i, unspread(add_saturated(top, rest)) | alpha_mask);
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
        store_at(out.bytes, i, pixel);
    }
}

int mixed_byte(const ByteMix &mix, std::size_t at)
{
    return (mix.first[at] * mix.weights[0] + mix.second[at] * mix.weights[1] + weight_one / 2) >>
           weight_bits;
}

void turn_bytes(Byte *out, std::size_t pitch, const ByteMix *mixes, std::size_t count)
{
    for (std::size_t x = 0; x < turned_byte_lines; x++) {
        const ByteMix mix = mixes[x];
        for (std::size_t y = 0; y < count; y++)
            out[y * pitch + x] = mixed_byte(mix, y);
    }
}

void mix_yuv(Output out, const ByteMix (&mixes)[3], const YuvToRgb &matrix, std::size_t count)
{
    const ByteMix y = mixes[0], u = mixes[1], v = mixes[2];

    for (std::size_t i = 0; i < count; i++)
        store_at(out.bytes, i,
                 from_yuv(matrix,
                          {mixed_byte(y, i) << 8, mixed_byte(u, i) << 8, mixed_byte(v, i) << 8}));
}

void reverse(Output out, const Byte *in, std::size_t count)
{
    for (std::size_t i = 0; i < count; i++)
        store_at(out.bytes, i, load_at(in, count - 1 - i));
}

void turn(Byte *out, std::size_t pitch, const Byte *const *lines, std::size_t count)
{
    for (std::size_t y = 0; y < count; y++)
        for (std::size_t x = 0; x < turned_lines; x++)
            store_at(out + y * pitch, x, load_at(lines[x], y));
}

void multiply(Output out, const Byte *in, const ShortMatrix &matrix, std::size_t count)
{
    for (std::size_t i = 0; i < count; i++) {
        const auto channel = [&, pixel = load_at(in, i)](std::size_t c) {
            const int sum = weigh(pixel, matrix.factors[c]) + matrix_rounding;
            return std::clamp(sum >> matrix_fraction_bits, 0, 255);
        };
        store_at(out.bytes, i, opaque(channel(2), channel(1), channel(0)));
    }
}

void copy(Output out, const Byte *in, std::size_t size)
{
    copy_bytes(out.bytes, in, size);
}

} // namespace

constinit const Routines scalar_routines = {
    .unpack = by_format<TRANSOM_SOURCE_FORMATS>([]<Format format> { return &unpack<format>; }),
    .pack = by_format<rgb_targets>([]<Format format> { return &pack<format>; }),
    .pack_nv12 = pack_nv12,
    .pack_yuyv = pack_yuyv,
    .premultiply = premultiply,
    .blend = {blend<Blend::over>, blend<Blend::faded_over>, blend<Blend::cross_fade>},
    .stretch = stretch,
    .mix = mix,
    .reverse = reverse,
    .turn = turn,
    .turn_bytes = turn_bytes,
    .mix_yuv = mix_yuv,
    .multiply = multiply,
    .copy = copy,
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
    row.matrices = &yuv_matrices[image.encoding][image.range];
    for (std::size_t plane = 1; plane < TRANSOM_MAX_PLANES && info(format).bytes[plane]; plane++)
        row.planes[plane] = row_address(image.planes[plane], y >> (info(format).block.height - 1));
    if (is_planar_yuv(format) && info(format).swapped)
        std::swap(row.planes[1], row.planes[2]);
    if (is_packed_yuv(format)) {
        const std::uint32_t pairs = (image.width + 1) / 2;
        row.whole_pairs = holds(image.planes[0], 4 * pairs, image.height) ? pairs : pairs - 1;
    }
    return row;
}

void gather(Byte *out, const Byte *line, const std::uint16_t *offsets, std::size_t count)
{
    for (std::size_t i = 0; i < count; i++)
        store_at(out, i, load_at(line, offsets[i]));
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
        store_at(out, i, opaque(0, 0, 0));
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
