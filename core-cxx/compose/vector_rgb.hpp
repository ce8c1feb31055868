// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The vector routines that read and write RGB.
#pragma once

#include "core-cxx/compose/vector_helpers.hpp"

namespace transom::compose {
namespace {

// Takes pixels that have their channels where the format has them, a byte each.
template <Format format>
VECTOR_INLINE Vector blue_first(Vector pixels)
{
    constexpr FormatInfo own = info(format);
    return own.channels[0].shift < own.channels[2].shift ? pixels : swap_red_and_blue(pixels);
}

template <Format format>
void unpack_16_bits(Output out, const SourceRow &row, std::size_t x, std::size_t count)
{
    const Byte *const in = row.planes[0] + 2 * x;
    const Writer writer(out);
    std::size_t i = 0;

    for (; i + 2 * vector_pixels <= count; i += 2 * vector_pixels) {
        const Vector packed = deal_qwords(load(in + 2 * i));
        const Vector top = multiply_high(packed & 0xf800, each_word(33 << 3));
        const Vector green = multiply_high(packed & 0x07e0, each_word(65 << 7));
        const Vector bottom = multiply_high(packed << 11, each_word(33 << 3));
        const VectorPair pixels = format == Format::rgb565
                                      ? zip_words(bottom | green << 8, top | 0xff00)
                                      : zip_words(top | green << 8, bottom | 0xff00);
        writer.put(i * pixel_bytes, pixels.low, pixels.high);
    }
    unpack_rest<format>(out, row, x, i, count);
}

template <Format format>
void unpack_24_bits(Output out, const SourceRow &row, std::size_t x, std::size_t count)
{
    const Byte *const in = row.planes[0] + 3 * x;
    const Writer writer(out);
    std::size_t i = 0;

    // A qword holds two pixels and a bit of the next, so the last pixel is never taken here.
    for (; i + vector_pixels < count; i += vector_pixels) {
        const auto pairs = Qwords(load_qwords([&](std::size_t n) { return in + 3 * i + 6 * n; }));
        const auto pixels = Vector((pairs & 0xffffff) | pairs >> 24 << 32);
        writer.put(i * pixel_bytes, blue_first<format>(pixels) | each_pixel(alpha_mask));
    }
    unpack_rest<format>(out, row, x, i, count);
}

template <Format format>
void unpack_32_bits(Output out, const SourceRow &row, std::size_t x, std::size_t count)
{
    const Byte *const in = row.planes[0] + x * pixel_bytes;
    const Writer writer(out);
    std::size_t i = 0;

    for (; i + vector_pixels <= count; i += vector_pixels) {
        Vector pixels = load(in + i * pixel_bytes);
        if constexpr (format == Format::bgra8888 || format == Format::rgba8888) {
            pixels = Vector(Dwords(pixels) >> 8 | Dwords(pixels) << 24);
        } else if constexpr (format == Format::xrgb2101010) {
            const auto packed = Dwords(pixels);
            pixels = Vector((packed >> 6 & 0xff0000) | (packed >> 4 & 0xff00) |
                            (packed >> 2 & 0xff) | alpha_mask);
        }
        writer.put(i * pixel_bytes, blue_first<format>(pixels));
    }
    unpack_rest<format>(out, row, x, i, count);
}

template <Format format>
void unpack_64_bits(Output out, const SourceRow &row, std::size_t x, std::size_t count)
{
    constexpr std::uint32_t missing_alpha = has_alpha(format) ? 0 : alpha_mask;
    const Writer writer(out);
    std::size_t i = 0;

    for (; i + vector_pixels <= count; i += vector_pixels) {
        const VectorPair wide = load_pair(row.planes[0] + 8 * (x + i));
        const Vector pixels = deal_qwords(narrow_unsigned(wide.low >> 8, wide.high >> 8));
        writer.put(i * pixel_bytes, blue_first<format>(pixels) | each_pixel(missing_alpha));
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
        if constexpr (!is_deep(format)) {
            pixels = blue_first<format>(pixels) | each_pixel(alpha_mask);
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

void pack_64_bits(Output out, const Byte *in, std::size_t count)
{
    const Writer writer(out);
    std::size_t i = 0;

    for (; i + vector_pixels <= count; i += vector_pixels) {
        const Vector pixels = deal_qwords(load(in + i * pixel_bytes)) | each_pixel(alpha_mask);
        const VectorPair wide = zip_bytes(pixels, pixels);
        writer.put(8 * i, wide.low, wide.high);
    }
    scalar_routines.pack[static_cast<int>(Format::argb16161616)]({out.bytes + 8 * i},
                                                                 in + i * pixel_bytes, count - i);
}

} // namespace
} // namespace transom::compose
