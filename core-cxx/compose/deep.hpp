// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Composing in 16 bits a channel, for a deep target that 8 would short-change.
#pragma once

#include "core-cxx/compose/color.hpp"
#include "core-cxx/compose/stack.hpp"

namespace transom::compose {

constexpr std::int32_t max_deep_columns = 256;

struct DeepRows {
    DeepPixel blended[max_deep_columns];
    DeepPixel sampled[max_deep_columns];
};

bool needs_depth(const Stack &stack, Levels levels, const transom_color *color, Format target);

// Writes a row of up to max_deep_columns pixels, in all of which these levels show.
void compose_deep_row(Byte *out, Format target, const Stack &stack, Levels levels,
                      const transom_color *color, const Rect &row, DeepRows &rows);

} // namespace transom::compose
