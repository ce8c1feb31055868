// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "core-cxx/vbox/hgsmi.hpp"
#include "core-cxx/vbox/layout.hpp"
#include "core-cxx/vbox/placement.hpp"

namespace transom::vbox {

// The monitors as the host would like them, from its mode hints, and the modes that they offer.
class Monitors {
public:
    Monitors(const Host &host, const Layout &layout);

    // Returns whether anything that user space can see has changed.
    bool read_hints(const Hgsmi &hgsmi);

    // Logs why, if a screen cannot have this size.
    bool check_mode(Size size) const;
    void log_first_mode_left_out() const;

    bool is_connected(std::uint32_t screen) const { return connected_[screen]; }
    const Placement::Wishes &positions() const { return positions_; }
    void describe(std::uint32_t screen, transom_vbox_monitor &monitor) const;

private:
    void take(std::uint32_t screen, const ModeHint &hint);
    void place();

    const Host &host_;
    const Layout &layout_;
    PerScreen<ModeHint> last_hints_{};
    PerScreen<bool> connected_{};
    PerScreen<Size> sizes_{};
    Placement::Wishes positions_{};
    Placement suggested_;
};

} // namespace transom::vbox
