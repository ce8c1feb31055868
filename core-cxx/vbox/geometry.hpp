// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <array>
#include <cstdint>

#include "core-cxx/vbox/vbox.h"

namespace transom::vbox {

inline constexpr std::uint32_t max_screens = TRANSOM_VBOX_MAX_SCREENS;

// A dirty rectangle's position has 16 bits, so no screen may reach beyond this.
inline constexpr std::int32_t desktop_limit = 32768;

template <class T>
using PerScreen = std::array<T, max_screens>;

struct Point {
    std::int32_t x = 0, y = 0;

    bool operator==(const Point &) const = default;
};

struct Size {
    std::uint32_t width = 0, height = 0;

    bool operator==(const Size &) const = default;
};

struct Area {
    Point origin;
    Size size;

    bool operator==(const Area &) const = default;
    std::int32_t right() const { return origin.x + static_cast<std::int32_t>(size.width); }
    std::int32_t bottom() const { return origin.y + static_cast<std::int32_t>(size.height); }

    bool shares_columns(const Area &other) const
    {
        return origin.x < other.right() && other.origin.x < right();
    }

    bool shares_rows(const Area &other) const
    {
        return origin.y < other.bottom() && other.origin.y < bottom();
    }

    bool overlaps(const Area &other) const { return shares_columns(other) && shares_rows(other); }

    // Along an edge; a corner is not enough.
    bool adjoins(const Area &other) const
    {
        return (shares_rows(other) && (right() == other.origin.x || other.right() == origin.x)) ||
               (shares_columns(other) &&
                (bottom() == other.origin.y || other.bottom() == origin.y));
    }
};

} // namespace transom::vbox
