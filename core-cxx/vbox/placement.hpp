// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <optional>

#include "core-cxx/vbox/geometry.hpp"

namespace transom::vbox {

// Screens side by side. One of size zero takes no part. The top and left edges are at zero.
class Placement {
public:
    using Wishes = PerScreen<std::optional<Point>>;

    void set_size(std::uint32_t screen, Size size) { areas_[screen] = {{}, size}; }

    // Puts each screen where it wishes to be, and those without a wish to the right of the
    // others. Fails if screens overlap or the desktop gets too large.
    bool follow(const Wishes &wishes);
    // Always works.
    void line_up();

    const Area &operator[](std::uint32_t screen) const { return areas_[screen]; }
    Size extent() const;
    bool operator==(const Placement &) const = default;

private:
    bool is_sound() const;

    PerScreen<Area> areas_{};
};

} // namespace transom::vbox
