// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <algorithm>
#include <cstdint>

#include "core-cxx/compose/compose.h"

namespace transom::compose {

using Rect = transom_rect;

// Source coordinates are 16.16 fixed point.
constexpr int fixed_shift = 16;
constexpr std::int32_t fixed_one = 1 << fixed_shift;

constexpr bool is_empty(const Rect &rect)
{
    return rect.x1 >= rect.x2 || rect.y1 >= rect.y2;
}

// Unsigned, so that the sides of any rectangle that is not empty fit.
constexpr std::uint32_t width(const Rect &rect)
{
    return static_cast<std::uint32_t>(rect.x2) - static_cast<std::uint32_t>(rect.x1);
}

constexpr std::uint32_t height(const Rect &rect)
{
    return static_cast<std::uint32_t>(rect.y2) - static_cast<std::uint32_t>(rect.y1);
}

constexpr std::uint64_t area(const Rect &rect)
{
    return is_empty(rect) ? 0 : std::uint64_t{width(rect)} * height(rect);
}

constexpr Rect rect_of_size(std::uint32_t width, std::uint32_t height)
{
    return {0, 0, static_cast<std::int32_t>(width), static_cast<std::int32_t>(height)};
}

constexpr Rect intersection(const Rect &a, const Rect &b)
{
    return {std::max(a.x1, b.x1), std::max(a.y1, b.y1), std::min(a.x2, b.x2), std::min(a.y2, b.y2)};
}

constexpr Rect bounding_box(const Rect &a, const Rect &b)
{
    return {std::min(a.x1, b.x1), std::min(a.y1, b.y1), std::max(a.x2, b.x2), std::max(a.y2, b.y2)};
}

constexpr bool overlap(const Rect &a, const Rect &b)
{
    return !is_empty(intersection(a, b));
}

constexpr bool contains(const Rect &outer, const Rect &inner)
{
    return outer.x1 <= inner.x1 && outer.y1 <= inner.y1 && outer.x2 >= inner.x2 &&
           outer.y2 >= inner.y2;
}

// Calls visit(tile) for tiles of at most the given size that make up the rectangle.
template <class Visit>
void for_each_tile(const Rect &rect, std::int32_t columns, std::int32_t rows, Visit visit)
{
    for (std::int32_t y = rect.y1; y < rect.y2; y += rows)
        for (std::int32_t x = rect.x1; x < rect.x2; x += columns)
            visit(intersection(rect, {x, y, x + columns, y + rows}));
}

} // namespace transom::compose
