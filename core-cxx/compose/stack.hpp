// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Which layers show where.
#pragma once

#include <bit>

#include "core-cxx/compose/formats.hpp"

namespace transom::compose {

// Bit n stands for the layer at level n of a Stack.
using Levels = std::uint32_t;

// std::has_single_bit() would call into libgcc, which the kernel lacks.
constexpr bool is_single(std::uint32_t bits)
{
    return bits != 0 && (bits & (bits - 1)) == 0;
}

// Removes the lowest level from a set that is not empty, and returns it.
constexpr std::uint32_t take_lowest(Levels &levels)
{
    const auto lowest = static_cast<std::uint32_t>(std::countr_zero(levels));
    levels &= levels - 1;
    return lowest;
}

constexpr std::uint8_t layer_alpha(const transom_layer &layer)
{
    return (layer.alpha + 128) / 257;
}

constexpr bool uses_pixel_alpha(const transom_layer &layer)
{
    return layer.blend != TRANSOM_BLEND_NONE && has_alpha(format_of(layer.image.format));
}

constexpr bool needs_premultiplying(const transom_layer &layer)
{
    return layer.blend == TRANSOM_BLEND_COVERAGE && uses_pixel_alpha(layer);
}

// The layers of a scene that can show at all, from the bottom up.
class Stack {
public:
    explicit Stack(const transom_scene &scene);

    const transom_layer &operator[](std::uint32_t level) const { return *layers_[level]; }
    Levels levels_of(const transom_layer &layer) const;

    // Cuts a part of the screen into cells, rectangles in which the same layers show throughout,
    // and calls visit(cell, levels) for each: left to right, then top to bottom.
    template <class Visit>
    void for_each_cell(const Rect &rect, Visit visit) const
    {
        if (is_empty(rect))
            return;
        for (Rect cell = rect; cell.y1 < rect.y2; cell.y1 = cell.y2) {
            cell.y2 = strip_end({rect.x1, cell.y1, rect.x2, rect.y2});
            for (cell.x1 = rect.x1; cell.x1 < rect.x2; cell.x1 = cell.x2) {
                cell.x2 = rect.x2;
                const Levels levels = narrow_to_cell(cell);
                visit(cell, levels);
            }
        }
    }

private:
    std::int32_t strip_end(const Rect &rect) const;
    Levels narrow_to_cell(Rect &strip) const;

    const transom_layer *layers_[TRANSOM_MAX_LAYERS] = {};
    std::uint32_t count_ = 0;
    Levels opaque_ = 0;
};

} // namespace transom::compose
