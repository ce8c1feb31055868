// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The vector routines, written once. A vector_*.cpp file defines these operations for its
// instruction set, then includes this:
//
//   zip_bytes, zip_words, zip_dwords   interleave two vectors' elements
//   unzip_bytes, unzip_dwords          the even and the odd elements of two vectors
//   narrow_unsigned, narrow_signed     signed words to bytes, saturating
//   sum_word_pairs                     adds neighbouring words of two vectors; no sum overflows
//   dot_byte_pairs                     unsigned times signed bytes, neighbours added
//   multiply_high, multiply_high_signed   the upper word of each product
//   add_bytes_saturated, average_bytes
//   zip_pixel_pairs                    interleaves the bytes of each qword's two pixels
//   stream                             stores, aligned, past the caches if there is a way
//   load_widened                       half a vector of bytes, as words
//
// What moves elements does so within 16-byte halves, as AVX2 does. Dealing the input's elements
// to the halves in turn before widening, or collecting them after narrowing, keeps the pixels in
// order. With one half, both do nothing.
#pragma once

#include <utility>

#include "core-cxx/compose/vector_types.hpp"

namespace transom::compose {
namespace {

constexpr std::size_t vector_pixels = vector_bytes / pixel_bytes;

template <int... order, class Elements>
VECTOR_INLINE Vector across_halves(Elements elements)
{
    if constexpr (sizeof(Elements) == 16)
        return Vector(elements);
    else
        return Vector(__builtin_shufflevector(elements, elements, order...));
}

VECTOR_INLINE Vector deal_dwords(Vector vector)
{
    return across_halves<0, 2, 4, 6, 1, 3, 5, 7>(Dwords(vector));
}

VECTOR_INLINE Vector collect_dwords(Vector vector)
{
    return across_halves<0, 4, 1, 5, 2, 6, 3, 7>(Dwords(vector));
}

// Collects them as well.
VECTOR_INLINE Vector deal_qwords(Vector vector)
{
    return across_halves<0, 2, 1, 3>(Qwords(vector));
}

// Fills a vector from address(0), address(1) and so on.
template <class Address, class Result = Qwords>
VECTOR_INLINE Vector load_qwords(Address address)
{
    const auto nth = [&](std::size_t n) { return load<std::uint64_t>(address(n)); };

    if constexpr (sizeof(Result) == 16)
        return Vector(Result{nth(0), nth(1)});
    else
        return Vector(Result{nth(0), nth(1), nth(2), nth(3)});
}

VECTOR_INLINE Vector each_word(int value)
{
    return Vector{} + static_cast<std::uint16_t>(value);
}

VECTOR_INLINE Vector each_pixel(std::uint32_t value)
{
    return Vector(Dwords{} + value);
}

VECTOR_INLINE Vector shift_signed(Vector words, int bits)
{
    return Vector(SignedWords(words) >> bits);
}

// For the loops that do so much to each byte that the CPU does not look far enough ahead itself.
VECTOR_INLINE void prefetch_after(const Byte *place)
{
    __builtin_prefetch(place + 2048);
}

class Writer {
public:
    VECTOR_INLINE explicit Writer(Output out)
        : bytes_(out.bytes),
          streaming_(out.streaming && reinterpret_cast<std::uintptr_t>(bytes_) % vector_bytes == 0)
    {
    }

    template <class... Vectors>
    VECTOR_INLINE void put(std::size_t offset, Vectors... vectors) const
    {
        Byte *to = bytes_ + offset;

        if (streaming_)
            ((stream(to, vectors), to += vector_bytes), ...);
        else
            ((store(to, vectors), to += vector_bytes), ...);
    }

private:
    Byte *bytes_;
    bool streaming_;
};

VECTOR_INLINE Vector swap_red_and_blue(Vector pixels)
{
    const Dwords red_and_blue = Dwords(pixels & 0xff);
    return (pixels & 0xff00) | Vector(red_and_blue << 16 | red_and_blue >> 16);
}

template <std::size_t... word>
VECTOR_INLINE Vector repeat_odd_words(Vector words, std::index_sequence<word...>)
{
    return __builtin_shufflevector(words, words, (word | 1)...);
}

// In both words of each pixel.
VECTOR_INLINE Vector alpha_of(Vector pixels)
{
    return repeat_odd_words(pixels >> 8, std::make_index_sequence<vector_bytes / 2>());
}

// Each channel times factor / 255, correctly rounded.
VECTOR_INLINE Vector scale(Vector pixels, Vector factor)
{
    const Vector even = multiply_high((pixels & 0xff) * factor + 0x80, each_word(257));
    const Vector odd = multiply_high((pixels >> 8) * factor + 0x80, each_word(257));
    return even | odd << 8;
}

// Converts vector_bytes pixels. Even and odd ones are worked on apart, so that the chroma terms
// are computed once for both.
class YuvConverter {
public:
    VECTOR_INLINE explicit YuvConverter(const YuvToRgb &matrix)
        : luma_(each_word(matrix.luma)), bias_(each_word(matrix.bias)),
          red_v_(each_word(matrix.red_v)), green_u_(each_word(matrix.green_u)),
          green_v_(each_word(matrix.green_v)), blue_u_(each_word(matrix.blue_u))
    {
    }

    // Both are dealt by dwords.
    struct Samples {
        Vector luma, chroma; // U and V in turn
    };

    struct Terms {
        Vector even, odd, to_blue, from_green, to_red;
    };

    struct Channels {
        Vector blue, green, red; // the even pixels, then the odd ones
    };

    VECTOR_INLINE Terms multiply(Samples samples) const
    {
        const Vector centred = samples.chroma ^ 0x8080;
        const Vector u = centred << 8, v = centred & 0xff00;

        return {multiply_high(samples.luma << 8, luma_) + bias_,
                multiply_high(samples.luma & 0xff00, luma_) + bias_,
                multiply_high_signed(u, blue_u_),
                multiply_high_signed(u, green_u_) + multiply_high_signed(v, green_v_),
                multiply_high_signed(v, red_v_)};
    }

    VECTOR_INLINE static Channels add_up(Terms terms)
    {
        return {channel(terms.even + terms.to_blue, terms.odd + terms.to_blue),
                channel(terms.even - terms.from_green, terms.odd - terms.from_green),
                channel(terms.even + terms.to_red, terms.odd + terms.to_red)};
    }

    VECTOR_INLINE static void write(const Writer &writer, std::size_t offset, Channels channels)
    {
        const VectorPair blue_green = zip_bytes(channels.blue, channels.green);
        const VectorPair red_alpha = zip_bytes(channels.red, ~Vector{});
        const VectorPair even_pixels = zip_words(blue_green.low, red_alpha.low);
        const VectorPair odd_pixels = zip_words(blue_green.high, red_alpha.high);
        const VectorPair left = zip_dwords(even_pixels.low, odd_pixels.low);
        const VectorPair right = zip_dwords(even_pixels.high, odd_pixels.high);

        writer.put(offset, left.low, left.high, right.low, right.high);
    }

private:
    VECTOR_INLINE static Vector channel(Vector even, Vector odd)
    {
        return narrow_unsigned(shift_signed(even, yuv_fraction_bits),
                               shift_signed(odd, yuv_fraction_bits));
    }

    Vector luma_, bias_, red_v_, green_u_, green_v_, blue_u_;
};

template <Format format>
VECTOR_INLINE void unpack_rest(Output out, const SourceRow &row, std::size_t x, std::size_t done,
                               std::size_t count)
{
    if (done < count)
        scalar_routines.unpack[static_cast<int>(format)]({out.bytes + done * pixel_bytes}, row,
                                                         x + done, count - done);
}

template <Format format>
VECTOR_INLINE YuvConverter::Samples load_yuv(const SourceRow &row, std::size_t x)
{
    const Byte *const *const planes = row.planes;

    if constexpr (format == Format::nv12) {
        return {deal_dwords(load(planes[0] + x)), deal_dwords(load(planes[1] + x))};
    } else if constexpr (format == Format::yuv420) {
        return {
            deal_dwords(load(planes[0] + x)),
            deal_dwords(load_widened(planes[1] + x / 2) | load_widened(planes[2] + x / 2) << 8)};
    } else {
        const VectorPair bytes = unzip_bytes(deal_qwords(load(planes[0] + 2 * x)),
                                             deal_qwords(load(planes[0] + 2 * x + vector_bytes)));
        if (format == Format::yuyv)
            return {bytes.low, bytes.high};
        return {bytes.high, bytes.low};
    }
}

// Takes whole vectors, at least one, from an even x on.
template <Format format>
VECTOR_INLINE void convert_yuv(Output out, const SourceRow row, std::size_t x, std::size_t count)
{
    constexpr std::size_t first_plane_bytes = info(format).bytes[0];
    const YuvConverter converter(*row.matrix);
    const Writer writer(out);
    const std::size_t last = count - vector_bytes;
    const auto at = [&](std::size_t i) { return x + (i < last ? i : last); };

    // The steps of one vector form a longer chain than a CPU looks ahead, so three are in flight.
    YuvConverter::Terms terms = converter.multiply(load_yuv<format>(row, x));
    YuvConverter::Samples next = load_yuv<format>(row, at(vector_bytes));

    for (std::size_t i = 0; i < count; i += vector_bytes) {
        const YuvConverter::Samples after_next = load_yuv<format>(row, at(i + 2 * vector_bytes));
        const YuvConverter::Channels channels = YuvConverter::add_up(terms);

        prefetch_after(row.planes[0] + (x + i) * first_plane_bytes);
        terms = converter.multiply(next);
        YuvConverter::write(writer, i * pixel_bytes, channels);
        next = after_next;
    }
}

template <Format format>
void unpack_yuv(Output out, const SourceRow &row, std::size_t x, std::size_t count)
{
    const std::size_t lead = count ? x % 2 : 0;
    const std::size_t bulk = (count - lead) / vector_bytes * vector_bytes;

    unpack_rest<format>(out, row, x, 0, lead);
    if (bulk)
        convert_yuv<format>({out.bytes + lead * pixel_bytes, out.streaming}, row, x + lead, bulk);
    unpack_rest<format>(out, row, x, lead + bulk, count);
}

void unpack_rgb565(Output out, const SourceRow &row, std::size_t x, std::size_t count)
{
    const Byte *const in = row.planes[0] + 2 * x;
    const Writer writer(out);
    std::size_t i = 0;

    for (; i + 2 * vector_pixels <= count; i += 2 * vector_pixels) {
        const Vector packed = deal_qwords(load(in + 2 * i));
        const Vector red = multiply_high(packed & 0xf800, each_word(33 << 3));
        const Vector green = multiply_high(packed & 0x07e0, each_word(65 << 7));
        const Vector blue = multiply_high(packed << 11, each_word(33 << 3));
        const VectorPair pixels = zip_words(blue | green << 8, red | 0xff00);
        writer.put(i * pixel_bytes, pixels.low, pixels.high);
    }
    unpack_rest<Format::rgb565>(out, row, x, i, count);
}

void unpack_rgb888(Output out, const SourceRow &row, std::size_t x, std::size_t count)
{
    const Byte *const in = row.planes[0] + 3 * x;
    const Writer writer(out);
    std::size_t i = 0;

    // A qword holds two pixels and a bit of the next, so the last pixel is never taken here.
    for (; i + vector_pixels < count; i += vector_pixels) {
        const auto pairs = Qwords(load_qwords([&](std::size_t n) { return in + 3 * i + 6 * n; }));
        writer.put(i * pixel_bytes,
                   Vector((pairs & 0xffffff) | pairs >> 24 << 32) | each_pixel(alpha_mask));
    }
    unpack_rest<Format::rgb888>(out, row, x, i, count);
}

template <Format format>
void unpack_32_bits(Output out, const SourceRow &row, std::size_t x, std::size_t count)
{
    const Byte *const in = row.planes[0] + x * pixel_bytes;
    const Writer writer(out);
    std::size_t i = 0;

    for (; i + vector_pixels <= count; i += vector_pixels) {
        Vector pixels = load(in + i * pixel_bytes);
        if constexpr (format == Format::abgr8888) {
            pixels = swap_red_and_blue(pixels);
        } else if constexpr (format == Format::xrgb2101010) {
            const auto packed = Dwords(pixels);
            pixels = Vector((packed >> 6 & 0xff0000) | (packed >> 4 & 0xff00) |
                            (packed >> 2 & 0xff) | alpha_mask);
        }
        writer.put(i * pixel_bytes, pixels);
    }
    unpack_rest<format>(out, row, x, i, count);
}

template <Format format>
void pack_32_bits(Output out, const Byte *in, std::size_t count)
{
    const Writer writer(out);
    std::size_t i = 0;

    for (; i + vector_pixels <= count; i += vector_pixels) {
        Vector pixels = load(in + i * pixel_bytes);
        if constexpr (format == Format::argb8888) {
            pixels |= each_pixel(alpha_mask);
        } else if constexpr (format == Format::abgr8888) {
            pixels = swap_red_and_blue(pixels) | each_pixel(alpha_mask);
        } else {
            const auto bytes = Dwords(pixels);
            const Dwords upper =
                (bytes & 0xff0000) << 6 | (bytes & 0xff00) << 4 | (bytes & 0xff) << 2;
            pixels = Vector(upper | (upper >> 8 & 0x300c03));
        }
        writer.put(i * pixel_bytes, pixels);
    }
    scalar_routines.pack[static_cast<int>(format)]({out.bytes + i * pixel_bytes},
                                                   in + i * pixel_bytes, count - i);
}

// Red in one word of each pixel, green and blue in the other.
VECTOR_INLINE Vector rgb565_fields(Vector pixels)
{
    const auto bytes = Dwords(pixels);
    return Vector((bytes << 8 & 0xf8000000) | (bytes >> 5 & 0x07e0) | (bytes >> 3 & 0x001f));
}

void pack_rgb565(Output out, const Byte *in, std::size_t count)
{
    const Writer writer(out);
    std::size_t i = 0;

    for (; i + 2 * vector_pixels <= count; i += 2 * vector_pixels) {
        const Byte *const from = in + i * pixel_bytes;
        writer.put(2 * i, deal_qwords(sum_word_pairs(rgb565_fields(load(from)),
                                                     rgb565_fields(load(from + vector_bytes)))));
    }
    scalar_routines.pack[static_cast<int>(Format::rgb565)]({out.bytes + 2 * i},
                                                           in + i * pixel_bytes, count - i);
}

class RgbConverter {
public:
    VECTOR_INLINE explicit RgbConverter(const RgbToYuv &matrix)
        : luma_(weights(matrix.luma)), minus_u_(weights(matrix.minus_u)),
          minus_v_(weights(matrix.minus_v)),
          luma_bias_(each_word(matrix.luma_bias +
                               128 * (matrix.luma[0] + matrix.luma[1] + matrix.luma[2])))
    {
    }

    // A word for each pixel. Green's weight needs all eight bits, so the pixels are made the
    // signed factor, and the bias makes up for that.
    VECTOR_INLINE Vector luma(VectorPair pixels) const
    {
        const Vector sum = sum_word_pairs(dot_byte_pairs(luma_, pixels.low ^ 0x8080),
                                          dot_byte_pairs(luma_, pixels.high ^ 0x8080));
        return (sum + luma_bias_) >> 8;
    }

    VECTOR_INLINE static Vector pairs(VectorPair pixels)
    {
        const VectorPair columns = unzip_dwords(pixels.low, pixels.high);
        return average_bytes(columns.low, columns.high);
    }

    VECTOR_INLINE static Vector blocks(VectorPair upper, VectorPair lower)
    {
        return pairs({average_bytes(upper.low, lower.low), average_bytes(upper.high, lower.high)});
    }

    VECTOR_INLINE Vector chroma(Vector left, Vector right) const
    {
        const Vector u =
            sum_word_pairs(dot_byte_pairs(left, minus_u_), dot_byte_pairs(right, minus_u_));
        const Vector v =
            sum_word_pairs(dot_byte_pairs(left, minus_v_), dot_byte_pairs(right, minus_v_));
        return (chroma_bias - u) >> 8 | ((chroma_bias - v) & 0xff00);
    }

private:
    template <class Weight>
    VECTOR_INLINE static Vector weights(const Weight (&three)[3])
    {
        return each_pixel(Byte(three[0]) | Byte(three[1]) << 8 | Byte(three[2]) << 16);
    }

    Vector luma_, minus_u_, minus_v_, luma_bias_;
};

VECTOR_INLINE VectorPair load_pair(const Byte *from)
{
    return {load(from), load(from + vector_bytes)};
}

void pack_nv12(const Nv12Rows &shared_rows, const RgbToYuv &matrix, std::size_t x,
               std::size_t count)
{
    const Nv12Rows rows = shared_rows; // a copy cannot alias the output
    const RgbConverter converter(matrix);
    const std::size_t end = x + count;

    for (; x + vector_bytes <= end; x += vector_bytes) {
        Vector upper_luma[2], lower_luma[2], blocks[2];

#pragma GCC unroll 2
        for (std::size_t half = 0; half < 2; half++) {
            const std::size_t offset = x * pixel_bytes + half * 2 * vector_bytes;
            const VectorPair upper = load_pair(rows.pixels[0] + offset);
            const VectorPair lower = load_pair(rows.pixels[1] + offset);
            prefetch_after(rows.pixels[0] + offset);
            prefetch_after(rows.pixels[1] + offset);
            upper_luma[half] = converter.luma(upper);
            lower_luma[half] = converter.luma(lower);
            blocks[half] = RgbConverter::blocks(upper, lower);
        }
        store(rows.luma[0] + x, collect_dwords(narrow_unsigned(upper_luma[0], upper_luma[1])));
        if (rows.luma[1])
            store(rows.luma[1] + x, collect_dwords(narrow_unsigned(lower_luma[0], lower_luma[1])));
        store(rows.chroma + x, collect_dwords(converter.chroma(blocks[0], blocks[1])));
    }
    scalar_routines.pack_nv12(shared_rows, matrix, x, end - x);
}

void pack_yuyv(Byte *out, const Byte *in, const RgbToYuv &matrix, std::size_t count)
{
    const RgbConverter converter(matrix);
    std::size_t x = 0;

    for (; x + vector_bytes <= count; x += vector_bytes) {
        const Byte *const from = in + x * pixel_bytes;
        const VectorPair left = load_pair(from), right = load_pair(from + 2 * vector_bytes);
        const Vector luma = narrow_unsigned(converter.luma(left), converter.luma(right));
        const Vector chroma =
            converter.chroma(RgbConverter::pairs(left), RgbConverter::pairs(right));
        const VectorPair packed = zip_bytes(luma, chroma);

        prefetch_after(from);
        store(out + 2 * x, deal_qwords(packed.low));
        store(out + 2 * x + vector_bytes, deal_qwords(packed.high));
    }
    scalar_routines.pack_yuyv(out + 2 * x, in + x * pixel_bytes, matrix, count - x);
}

void premultiply(Output out, const Byte *in, std::size_t count)
{
    const Writer writer(out);
    std::size_t i = 0;

    for (; i + vector_pixels <= count; i += vector_pixels) {
        const Vector pixels = load(in + i * pixel_bytes);
        writer.put(i * pixel_bytes, scale(pixels | each_pixel(alpha_mask), alpha_of(pixels)));
    }
    scalar_routines.premultiply({out.bytes + i * pixel_bytes}, in + i * pixel_bytes, count - i);
}

template <Blend mode>
void blend(Output out, const Byte *below, const Byte *above, std::uint8_t alpha, std::size_t count)
{
    const Vector fade = each_word(alpha);
    const Writer writer(out);
    std::size_t i = 0;

    for (; i + vector_pixels <= count; i += vector_pixels) {
        Vector top = load(above + i * pixel_bytes);
        if constexpr (mode != Blend::over)
            top = scale(top, fade);
        const Vector cover = mode == Blend::cross_fade ? fade : alpha_of(top);
        const Vector rest = scale(load(below + i * pixel_bytes), cover ^ 0xff);
        writer.put(i * pixel_bytes, add_bytes_saturated(top, rest) | each_pixel(alpha_mask));
    }
    scalar_routines.blend[static_cast<int>(mode)]({out.bytes + i * pixel_bytes},
                                                  below + i * pixel_bytes, above + i * pixel_bytes,
                                                  alpha, count - i);
}

void stretch(WidePixel *out, const Byte *line, const std::uint16_t *offsets,
             const PairWeights *weights, std::size_t count)
{
    constexpr std::size_t at_once = vector_bytes / sizeof(WidePixel);
    std::size_t i = 0;

    for (; i + at_once <= count; i += at_once) {
        prefetch_after(line + offsets[i] * pixel_bytes);
        const Vector pairs =
            load_qwords([&](std::size_t n) { return line + offsets[i + n] * pixel_bytes; });
        store(out + i, dot_byte_pairs(load(weights + i), zip_pixel_pairs(pairs) ^ 0x8080));
    }
    scalar_routines.stretch(out + i, line, offsets + i, weights + i, count - i);
}

VECTOR_INLINE Vector mix_words(const WidePixel *near, const WidePixel *far, Vector factor)
{
    const Vector start = load(near);
    return shift_signed(start + multiply_high_signed(start - load(far), factor), weight_bits);
}

void mix(Output out, const WidePixel *first, const WidePixel *second, int second_weight,
         std::size_t count)
{
    // From the nearer line the other's weight is at most a half, which, negated, fits a word.
    const bool swap = second_weight > weight_one / 2;
    const WidePixel *const near = swap ? second : first, *const far = swap ? first : second;
    const int far_weight = swap ? weight_one - second_weight : second_weight;
    const Vector factor = each_word(-far_weight * (0x10000 / weight_one));
    const Writer writer(out);
    std::size_t i = 0;

    for (; i + vector_pixels <= count; i += vector_pixels) {
        const std::size_t next = i + vector_pixels / 2;
        const Vector centred = narrow_signed(mix_words(near + i, far + i, factor),
                                             mix_words(near + next, far + next, factor));
        writer.put(i * pixel_bytes, deal_qwords(centred) ^ 0x8080);
    }
    scalar_routines.mix({out.bytes + i * pixel_bytes}, first + i, second + i, second_weight,
                        count - i);
}

using enum Format;

constexpr Routines vector_routines = {
    .unpack = {unpack_32_bits<argb8888>, unpack_32_bits<argb8888>, unpack_32_bits<abgr8888>,
               unpack_32_bits<abgr8888>, unpack_rgb565, unpack_32_bits<xrgb2101010>,
               unpack_yuv<nv12>, unpack_yuv<yuyv>, unpack_rgb888, unpack_yuv<uyvy>,
               unpack_yuv<yuv420>},
    .pack = {pack_32_bits<argb8888>, pack_32_bits<argb8888>, pack_32_bits<abgr8888>,
             pack_32_bits<abgr8888>, pack_rgb565, pack_32_bits<xrgb2101010>},
    .pack_nv12 = pack_nv12,
    .pack_yuyv = pack_yuyv,
    .premultiply = premultiply,
    .blend = {blend<Blend::over>, blend<Blend::faded_over>, blend<Blend::cross_fade>},
    .stretch = stretch,
    .mix = mix,
};

} // namespace
} // namespace transom::compose
