// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The vector routines that read and write YUV.
#pragma once

#include "core-cxx/compose/vector_helpers.hpp"

namespace transom::compose {
namespace {

// Of vector_bytes pixels, dealt by fours. What a format does not need stays zero.
struct Samples {
    Vector luma, chroma; // bytes, with U and V in turn
    Vector second_chroma =
        {};               // V, if `chroma` is U alone: bytes of 4:4:4, or words of a deep format
    Vector odd_luma = {}; // words of a deep format, whose `luma` has the even ones
};

VECTOR_INLINE VectorPair load_dealt_pair(const Byte *from)
{
    return {deal_qwords(load(from)), deal_qwords(load(from + vector_bytes))};
}

VECTOR_INLINE VectorPair load_unzipped_bytes(const Byte *from)
{
    const VectorPair both = load_dealt_pair(from);
    return unzip_bytes(both.low, both.high);
}

VECTOR_INLINE VectorPair load_unzipped_words(const Byte *from, int depth)
{
    const VectorPair both = load_dealt_pair(from);
    const auto low = SignedDwords(both.low), high = SignedDwords(both.high);
    const Vector used = each_word(0xffff << (16 - depth));

    return {narrow_dwords(SignedDwords(Dwords(low) << 16) >> 16,
                          SignedDwords(Dwords(high) << 16) >> 16) &
                used,
            narrow_dwords(low >> 16, high >> 16) & used};
}

template <Format format>
VECTOR_INLINE Samples load_yuv(const SourceRow &row, std::size_t x)
{
    constexpr FormatInfo own = info(format);
    const Byte *const *const planes = row.planes;

    if constexpr (is_deep(format)) {
        const VectorPair luma = load_unzipped_words(planes[0] + 2 * x, own.depth);
        const VectorPair chroma = load_unzipped_words(planes[1] + 2 * x, own.depth);
        return {luma.low, chroma.low, chroma.high, luma.high};
    } else if constexpr (is_packed_yuv(format)) {
        const VectorPair bytes = load_unzipped_bytes(planes[0] + 2 * x);
        return own.swapped ? Samples{bytes.high, bytes.low} : Samples{bytes.low, bytes.high};
    } else if constexpr (is_planar_yuv(format) && own.block.width == 2) {
        return {
            deal_dwords(load(planes[0] + x)),
            deal_dwords(load_widened(planes[1] + x / 2) | load_widened(planes[2] + x / 2) << 8)};
    } else if constexpr (is_planar_yuv(format)) {
        return {deal_dwords(load(planes[0] + x)), deal_dwords(load(planes[1] + x)),
                deal_dwords(load(planes[2] + x))};
    } else if constexpr (own.block.width == 2) {
        return {deal_dwords(load(planes[0] + x)), deal_dwords(load(planes[1] + x))};
    } else {
        const VectorPair chroma = load_unzipped_bytes(planes[1] + 2 * x);
        return {deal_dwords(load(planes[0] + x)), chroma.low, chroma.high};
    }
}

// Converts vector_bytes pixels. Even and odd ones are worked on apart, so that the chroma terms
// that they share are computed once.
template <Format format>
class YuvConverter {
public:
    VECTOR_INLINE explicit YuvConverter(const YuvToRgb &matrix)
        : luma_(each_word(matrix.luma)), bias_(each_word(matrix.bias)),
          red_v_(each_word(matrix.red_v)), green_u_(each_word(matrix.green_u)),
          green_v_(each_word(matrix.green_v)), blue_u_(each_word(matrix.blue_u))
    {
    }

    struct ChromaTerms {
        Vector to_blue, from_green, to_red;
    };

    struct Terms {
        Vector even, odd;
        ChromaTerms chroma, odd_chroma = {};
    };

    struct Channels {
        Vector blue, green, red; // the even pixels, then the odd ones
    };

    VECTOR_INLINE Terms multiply(Samples samples) const
    {
        if constexpr (is_deep(format))
            return {luma_term(samples.luma), luma_term(samples.odd_luma),
                    chroma_terms(samples.chroma ^ 0x8000, samples.second_chroma ^ 0x8000)};

        const Vector even = luma_term(samples.luma << 8), odd = luma_term(samples.luma & 0xff00);
        const Vector first = samples.chroma ^ 0x8080, second = samples.second_chroma ^ 0x8080;

        if constexpr (shares_chroma)
            return {even, odd, chroma_terms(first << 8, first & 0xff00)};
        return {even, odd, chroma_terms(first << 8, second << 8),
                chroma_terms(first & 0xff00, second & 0xff00)};
    }

    VECTOR_INLINE static Channels add_up(Terms terms)
    {
        const ChromaTerms even = terms.chroma, odd = shares_chroma ? even : terms.odd_chroma;

        return {channel(terms.even + even.to_blue, terms.odd + odd.to_blue),
                channel(terms.even - even.from_green, terms.odd - odd.from_green),
                channel(terms.even + even.to_red, terms.odd + odd.to_red)};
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
    static constexpr bool shares_chroma = info(format).block.width == 2;

    VECTOR_INLINE Vector luma_term(Vector luma) const { return multiply_high(luma, luma_) + bias_; }

    VECTOR_INLINE ChromaTerms chroma_terms(Vector first, Vector second) const
    {
        constexpr bool v_first = info(format).swapped && !is_packed_yuv(format);
        const Vector u = v_first ? second : first, v = v_first ? first : second;

        return {multiply_high_signed(u, blue_u_),
                multiply_high_signed(u, green_u_) + multiply_high_signed(v, green_v_),
                multiply_high_signed(v, red_v_)};
    }

    VECTOR_INLINE static Vector channel(Vector even, Vector odd)
    {
        return narrow_unsigned(shift_signed(even, yuv_fraction_bits),
                               shift_signed(odd, yuv_fraction_bits));
    }

    Vector luma_, bias_, red_v_, green_u_, green_v_, blue_u_;
};

// Takes at least one vector, of whole blocks. The last vector may overlap the one before.
template <Format format>
VECTOR_INLINE void convert_yuv(Output out, const SourceRow row, std::size_t x, std::size_t count)
{
    using Converter = YuvConverter<format>;
    constexpr std::size_t first_plane_bytes = info(format).bytes[0];
    const Converter converter(matrix_for(format, row));
    const Writer writer({out.bytes, out.streaming && count % vector_pixels == 0});
    const std::size_t last = count - vector_bytes;
    const auto at = [&](std::size_t i) { return i < last ? i : last; };

    // The steps of one vector form a longer chain than a CPU looks ahead, so three are in flight.
    typename Converter::Terms terms = converter.multiply(load_yuv<format>(row, x));
    Samples next = load_yuv<format>(row, x + at(vector_bytes));

    for (std::size_t i = 0; i < count; i += vector_bytes) {
        const Samples after_next = load_yuv<format>(row, x + at(i + 2 * vector_bytes));
        const typename Converter::Channels channels = Converter::add_up(terms);

        prefetch_after(row.planes[0] + (x + i) * first_plane_bytes);
        terms = converter.multiply(next);
        Converter::write(writer, at(i) * pixel_bytes, channels);
        next = after_next;
    }
}

template <Format format>
void unpack_yuv(Output out, const SourceRow &row, std::size_t x, std::size_t count)
{
    constexpr std::size_t block = info(format).block.width;
    const std::size_t lead = count ? x % block : 0;
    const std::size_t blocks = (count - lead) / block * block;
    const std::size_t bulk = blocks < vector_bytes ? 0 : blocks;

    unpack_rest<format>(out, row, x, 0, lead);
    if (bulk)
        convert_yuv<format>({out.bytes + lead * pixel_bytes, out.streaming}, row, x + lead, bulk);
    unpack_rest<format>(out, row, x, lead + bulk, count);
}

void mix_yuv(Output out, const ByteMix (&mixes)[3], const YuvToRgb &matrix, std::size_t count)
{
    using Converter = YuvConverter<Format::yuv444>;

    if (count < vector_bytes)
        return scalar_routines.mix_yuv(out, mixes, matrix, count);

    const ByteMixer y(mixes[0]), u(mixes[1]), v(mixes[2]);
    const Converter converter(matrix);
    const Writer writer({out.bytes, out.streaming && count % vector_pixels == 0});

    for_each_run(count, vector_bytes, [&](std::size_t i) VECTOR_LAMBDA {
        const Samples samples = {deal_dwords(y.mix(i)), deal_dwords(u.mix(i)),
                                 deal_dwords(v.mix(i))};
        Converter::write(writer, i * pixel_bytes, Converter::add_up(converter.multiply(samples)));
    });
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

} // namespace
} // namespace transom::compose
