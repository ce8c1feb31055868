// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A CRTC's DEGAMMA_LUT, CTM and GAMMA_LUT, applied in that order.
#pragma once

#include "core-cxx/compose/routines.hpp"

namespace transom::compose {

// Blue, green, red and alpha, from 0 to 65535.
using DeepPixel = std::array<std::uint16_t, 4>;

DeepPixel apply_color(const transom_color &color, DeepPixel pixel);

// For a row in the working format. The result is opaque.
void apply_color(Output out, const Byte *in, const transom_color &color, const Routines &routines,
                 std::size_t count);

} // namespace transom::compose
