// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The formulas of BT.601, BT.709 and BT.2020, in floating point.
#pragma once

#include <array>

#include "core-cxx/compose/compose.h"

namespace transom::compose {

// RGB runs from 0 to 255, and has blue first, as memory does.
struct YuvStandard {
    explicit YuvStandard(const transom_image &image, int bits = 8)
        : red(std::array{0.299, 0.2126, 0.2627}[image.encoding]),
          blue(std::array{0.114, 0.0722, 0.0593}[image.encoding]), grey(1 << (bits - 1))
    {
        const bool limited = image.range == TRANSOM_RANGE_LIMITED;

        black = limited ? 16 << (bits - 8) : 0;
        luma_scale = (limited ? 219 << (bits - 8) : (1 << bits) - 1) / 255.0;
        chroma_scale = (limited ? 224 << (bits - 8) : (1 << bits) - 1) / 255.0;
    }

    std::array<double, 3> to_rgb(double y, double u, double v) const
    {
        const double luma = (y - black) / luma_scale;
        const double b = luma + 2 * (1 - blue) * (u - grey) / chroma_scale;
        const double r = luma + 2 * (1 - red) * (v - grey) / chroma_scale;
        return {b, (luma - red * r - blue * b) / (1 - red - blue), r};
    }

    std::array<double, 3> to_yuv(double b, double g, double r) const
    {
        const double luma = red * r + (1 - red - blue) * g + blue * b;
        return {black + luma * luma_scale, grey + (b - luma) / (2 * (1 - blue)) * chroma_scale,
                grey + (r - luma) / (2 * (1 - red)) * chroma_scale};
    }

    double red, blue, grey, black, luma_scale, chroma_scale;
};

} // namespace transom::compose
