// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <optional>

#include "core-cxx/vbox/geometry.hpp"

namespace transom::vbox {

// Where the screens are on the desktop, whose top and left edges are at zero. A screen of size
// zero is left out.
class DesktopLayout {
public:
    using Positions = PerScreen<std::optional<Point>>;

    void set_size(std::uint32_t screen, Size size) { areas_[screen] = {{}, size}; }

    // Puts each screen at its position, and those without one to the right of the others.
    // Fails if screens overlap or the desktop gets too large.
    bool place_at(const Positions &positions);
    // The same, but falls back on rows, as GNOME does, also if a screen touches no other.
    void place_as_suggested(const Positions &positions);

    const Area &operator[](std::uint32_t screen) const { return areas_[screen]; }
    Size extent() const;
    bool operator==(const DesktopLayout &) const = default;

private:
    void place_in_rows();
    bool is_valid() const;
    bool has_detached_screen() const;

    PerScreen<Area> areas_{};
};

} // namespace transom::vbox
