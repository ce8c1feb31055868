// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The bits of one pixel, for the code that has no vector registers.
#pragma once

#include <bit>

#include "core-cxx/compose/routines.hpp"

namespace transom::compose {

static_assert(std::endian::native == std::endian::little, "DRM formats are little-endian");

using Pixel = std::uint32_t;

template <class T = Pixel>
T load_at(const Byte *row, std::size_t x)
{
    T value;
    __builtin_memcpy(&value, row + x * sizeof(T), sizeof(T));
    return value;
}

template <class T>
void store_at(Byte *row, std::size_t x, T value)
{
    __builtin_memcpy(row + x * sizeof(T), &value, sizeof(T));
}

constexpr Pixel opaque(std::uint32_t red, std::uint32_t green, std::uint32_t blue)
{
    return alpha_mask | red << 16 | green << 8 | blue;
}

// Drops the lowest bits, or repeats the top ones below, so that the brightest stays the brightest.
template <int from, int to>
constexpr std::uint32_t resize_bits(std::uint32_t value)
{
    if constexpr (from >= to)
        return value >> (from - to);
    else
        return resize_bits<2 * from, to>(value << from | value);
}

// Channel c of an RGB or grey pixel, in so many bits. Alpha that the format lacks is opaque.
template <Format format, std::size_t c, int bits>
[[gnu::always_inline]] inline std::uint32_t read_channel(const Byte *row, std::size_t x)
{
    constexpr FormatInfo own = info(format);
    constexpr Field field = own.channels[c];

    if constexpr (c == 3 && !has_alpha(format)) {
        return (1U << bits) - 1;
    } else if constexpr (own.model == Model::grey) {
        const std::size_t bit = x * own.depth;
        return resize_bits<own.depth, bits>(Byte(row[bit / 8] << bit % 8) >> (8 - own.depth));
    } else {
        std::uint64_t packed = 0;
        __builtin_memcpy(&packed, row + x * own.bytes[0], own.bytes[0]);
        return resize_bits<field.bits, bits>(packed >> field.shift & ((1U << field.bits) - 1));
    }
}

// Takes channels that already have the format's bits. Alpha is opaque, and X bits are zeros.
template <Format format>
[[gnu::always_inline]] inline void write_channels(Byte *row, std::size_t x, std::uint64_t blue,
                                                  std::uint64_t green, std::uint64_t red)
{
    constexpr FormatInfo own = info(format);
    const std::uint64_t packed = blue << own.channels[0].shift | green << own.channels[1].shift |
                                 red << own.channels[2].shift |
                                 ((1ULL << own.channels[3].bits) - 1) << own.channels[3].shift;

    __builtin_memcpy(row + x * own.bytes[0], &packed, own.bytes[0]);
}

// Each at the top of 16 bits.
struct YuvSamples {
    int y, u, v;
};

template <Format format>
[[gnu::always_inline]] inline YuvSamples read_yuv(const SourceRow &row, std::size_t x)
{
    constexpr FormatInfo own = info(format);
    const std::size_t block = x / own.block.width;
    const auto sample = [&](std::size_t plane, std::size_t at) -> int {
        if constexpr (is_deep(format))
            return load_at<std::uint16_t>(row.planes[plane], at) & 0xffff
                                                                       << (16 - info(format).depth);
        else
            return row.planes[plane][at] << 8;
    };

    if constexpr (is_packed_yuv(format)) {
        // DRM lets a row of odd width end before its last V. The one before stands in.
        constexpr std::size_t y_at = own.swapped, u_at = 1 - y_at, v_at = u_at + 2;
        return {sample(0, 2 * x + y_at), sample(0, 4 * block + u_at),
                row.whole_pairs ? sample(0, 4 * std::min(block, row.whole_pairs - 1) + v_at)
                                : 0x8000};
    } else if constexpr (is_planar_yuv(format)) {
        return {sample(0, x), sample(1, block), sample(2, block)};
    } else {
        return {sample(0, x), sample(1, 2 * block + own.swapped),
                sample(1, 2 * block + !own.swapped)};
    }
}

} // namespace transom::compose
