// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The YCbCr matrices, in the fixed-point forms that 16-bit vector lanes can evaluate.
#pragma once

#include <cstdint>

#include "core-cxx/compose/compose.h"

namespace transom::compose {

// With a sample at the top of 16 bits, a term is (sample * factor) >> 16, which leaves this many
// bits of fraction. Chroma is centred.
constexpr int yuv_fraction_bits = 5;

struct YuvToRgb {
    std::int16_t luma, bias, red_v, green_u, green_v, blue_u;
};

// Weights in 256ths. Those of chroma are negated, because -128 fits a byte and 128 does not.
struct RgbToYuv {
    std::uint8_t luma[3]; // blue, green, red
    std::int8_t minus_u[3];
    std::int8_t minus_v[3];
    std::uint16_t luma_bias;
};

// Just under 128.5, or the purest blue and red would come to 256.
constexpr std::uint16_t chroma_bias = 0x807f;

// For a deep target: the factors of chroma from -1/2 to 1/2.
constexpr int exact_fraction_bits = 24;

struct ExactYuvToRgb {
    std::int32_t red_v, green_u, green_v, blue_u;
    bool full_range;
};

struct YuvMatrices {
    YuvToRgb to_rgb;
    YuvToRgb deep_to_rgb; // the full range of deep samples ends higher than 255 << 8
    ExactYuvToRgb to_deep_rgb;
    RgbToYuv to_yuv;
};

// From the shares of red and blue in luma, in ten-thousandths, as the standards give them.
consteval YuvMatrices derive_matrices(std::int64_t red, std::int64_t blue, transom_range range)
{
    constexpr std::int64_t whole = 10000;
    constexpr std::int64_t unit = 256 << yuv_fraction_bits;
    const std::int64_t green = whole - red - blue;
    const bool full = range == TRANSOM_RANGE_FULL;
    const std::int64_t black = full ? 0 : 16;
    const std::int64_t luma_steps = full ? 255 : 219;
    const std::int64_t chroma_steps = full ? 255 : 224;

    const auto rounded = [](std::int64_t dividend, std::int64_t divisor) {
        return static_cast<std::int16_t>((2 * dividend + divisor) / (2 * divisor));
    };
    const auto chroma_factor = [&](std::int64_t share, std::int64_t times, std::int64_t over) {
        return rounded(unit * 255 * 2 * (whole - share) * times, chroma_steps * whole * over);
    };
    const auto luma_weight = [&](std::int64_t share) {
        return static_cast<std::uint8_t>(rounded(256 * luma_steps * share, 255 * whole));
    };
    const auto chroma_weight = [&](std::int64_t share, std::int64_t own) {
        return static_cast<std::int8_t>(rounded(128 * chroma_steps * share, 255 * (whole - own)));
    };

    YuvMatrices result{};
    YuvToRgb &to_rgb = result.to_rgb;
    to_rgb.luma = rounded(unit * 255, luma_steps);
    to_rgb.bias = static_cast<std::int16_t>(unit / 512 - (black * to_rgb.luma >> 8));
    to_rgb.red_v = chroma_factor(red, 1, 1);
    to_rgb.green_u = chroma_factor(blue, blue, green);
    to_rgb.green_v = chroma_factor(red, red, green);
    to_rgb.blue_u = chroma_factor(blue, 1, 1);

    const auto deep = [&](std::int16_t factor) {
        return full ? rounded(std::int64_t{factor} * 0xff00, 0xffe0) : factor;
    };
    result.deep_to_rgb = {deep(to_rgb.luma),    to_rgb.bias,          deep(to_rgb.red_v),
                          deep(to_rgb.green_u), deep(to_rgb.green_v), deep(to_rgb.blue_u)};

    const auto exact = [&](std::int64_t share, std::int64_t times, std::int64_t over) {
        return static_cast<std::int32_t>((2 * (whole - share) * times << exact_fraction_bits) /
                                         (whole * over));
    };
    result.to_deep_rgb = {exact(red, 1, 1), exact(blue, blue, green), exact(red, red, green),
                          exact(blue, 1, 1), full};

    // Green takes up the rounding, so that white is white and greys have no chroma.
    RgbToYuv &to_yuv = result.to_yuv;
    const int half = rounded(128 * chroma_steps, 255);
    to_yuv.luma[0] = luma_weight(blue);
    to_yuv.luma[2] = luma_weight(red);
    to_yuv.luma[1] = rounded(256 * luma_steps, 255) - to_yuv.luma[0] - to_yuv.luma[2];
    to_yuv.minus_u[0] = to_yuv.minus_v[2] = static_cast<std::int8_t>(-half);
    to_yuv.minus_u[2] = chroma_weight(red, blue);
    to_yuv.minus_v[0] = chroma_weight(blue, red);
    to_yuv.minus_u[1] = static_cast<std::int8_t>(half - to_yuv.minus_u[2]);
    to_yuv.minus_v[1] = static_cast<std::int8_t>(half - to_yuv.minus_v[0]);
    to_yuv.luma_bias = black * 256 + 128;
    return result;
}

// By encoding, then range.
inline constexpr YuvMatrices yuv_matrices[3][2] = {
    {derive_matrices(2990, 1140, TRANSOM_RANGE_LIMITED),
     derive_matrices(2990, 1140, TRANSOM_RANGE_FULL)},
    {derive_matrices(2126, 722, TRANSOM_RANGE_LIMITED),
     derive_matrices(2126, 722, TRANSOM_RANGE_FULL)},
    {derive_matrices(2627, 593, TRANSOM_RANGE_LIMITED),
     derive_matrices(2627, 593, TRANSOM_RANGE_FULL)},
};

} // namespace transom::compose
