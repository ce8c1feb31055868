// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "core-cxx/vbox/desktop_layout.hpp"
#include "core-cxx/vbox/hgsmi.hpp"
#include "core-cxx/vbox/vram_layout.hpp"

namespace transom::vbox {

// The monitors as the host's mode hints describe them.
class Monitors {
public:
    Monitors(const Host &host, const VramLayout &layout);

    // Returns whether anything that user space can see has changed.
    bool read_hints(const Hgsmi &hgsmi);

    bool fits(Size size) const;
    // Logs why, if a screen cannot have this size.
    bool check_mode(Size size) const;

    bool is_connected(std::uint32_t screen) const { return connected_[screen]; }
    const DesktopLayout::Positions &positions() const { return positions_; }
    transom_vbox_monitor describe(std::uint32_t screen) const;

private:
    void apply_hint(std::uint32_t screen, const VbvaModeHint &hint);
    void place();

    const Host &host_;
    const VramLayout &layout_;
    PerScreen<VbvaModeHint> last_hints_{};
    PerScreen<bool> connected_{};
    PerScreen<Size> sizes_{};
    DesktopLayout::Positions positions_{};
    DesktopLayout suggested_;
};

} // namespace transom::vbox
