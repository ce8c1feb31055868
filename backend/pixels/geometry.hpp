// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <algorithm>
#include <cstdint>

#include "backend/base/text.hpp"

namespace transom::backend {

struct Point {
    std::int32_t x = 0;
    std::int32_t y = 0;

    bool operator==(const Point &) const = default;
};

struct Rect {
    std::int32_t x = 0;
    std::int32_t y = 0;
    std::uint32_t width = 0;
    std::uint32_t height = 0;

    bool operator==(const Rect &) const = default;
};

// All zeros if they do not overlap.
inline Rect intersection(Rect a, Rect b)
{
    const Point first{std::max(a.x, b.x), std::max(a.y, b.y)};
    const std::int64_t width =
        std::min(std::int64_t{a.x} + a.width, std::int64_t{b.x} + b.width) - first.x;
    const std::int64_t height =
        std::min(std::int64_t{a.y} + a.height, std::int64_t{b.y} + b.height) - first.y;
    if (width <= 0 || height <= 0)
        return {};
    return {first.x, first.y, static_cast<std::uint32_t>(width),
            static_cast<std::uint32_t>(height)};
}

struct Size {
    std::uint32_t width = 0;
    std::uint32_t height = 0;

    bool operator==(const Size &) const = default;

    [[nodiscard]] std::string name() const { return text(width, "x", height); }
    [[nodiscard]] Rect rect() const { return {0, 0, width, height}; }
    [[nodiscard]] bool within(std::uint32_t longest_side) const
    {
        return width && height && width <= longest_side && height <= longest_side;
    }
    // As a picture, which is XRGB8888 without padding.
    [[nodiscard]] std::size_t picture_bytes() const { return std::size_t{width} * height * 4; }
};

inline constexpr std::uint32_t longest_mode_side = 8192;

// 1280x800
inline std::optional<Size> parse_size(std::string_view name)
{
    const auto sides = split(name, 'x');
    const Size size{parse_number(sides.front()).value_or(0),
                    parse_number(sides.back()).value_or(0)};
    if (sides.size() != 2 || !size.within(longest_mode_side))
        return std::nullopt;
    return size;
}

} // namespace transom::backend
