// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <optional>

#include "core-cxx/vbox/geometry.hpp"
#include "core-cxx/vbox/hgsmi.hpp"

namespace transom::vbox {

// The host's one pointer, which stands in for the cursor of any screen. With mouse integration
// it is the host's real pointer. Without, the host paints it where we say that it is.
class Pointer {
public:
    Pointer(const Host &host, const Hgsmi &hgsmi) : host_(host), hgsmi_(hgsmi) {}

    // Returns whether the host now shows it. If not, this screen's pointer is hidden.
    bool show(std::uint32_t screen, Point screen_origin, const transom_vbox_cursor &cursor);
    void hide(std::uint32_t screen);
    // Hides it, assuming nothing of what the host has.
    void reset();

private:
    bool can_show(const transom_vbox_cursor &cursor) const;
    bool send_shape(const transom_vbox_cursor &cursor) const;

    const Host &host_;
    const Hgsmi &hgsmi_;
    // A cursor on the border between two screens is on both.
    std::uint32_t screen_mask_ = 0;
    std::optional<std::uint32_t> shape_from_screen_;
    Point hot_spot_;
    std::optional<Point> position_;
};

} // namespace transom::vbox
