// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "core-cxx/compose/compose.h"
#include "core-cxx/vbox/config.hpp"
#include "core-cxx/vbox/monitors.hpp"
#include "core-cxx/vbox/ring.hpp"

namespace transom::vbox {

// What user space wants of each screen, what the host is known to show, and the commands that
// close the difference.
class Screens {
public:
    Screens(const Host &host, const Hgsmi &hgsmi, const HostConfig &config,
            const VramLayout &layout, const Monitors &monitors, SharedMemory vram);

    // These only take note. Call place() when the monitors have changed.
    void enable(std::uint32_t screen, Size size);
    void disable(std::uint32_t screen, transom_vbox_power power);
    void set_source(std::uint32_t screen, Point source);
    void place();

    // Forgets what the host shows, and sets up the views and rings.
    void connect();
    void disconnect();
    void sync();
    // Returns false if a ring has failed, and needs a new connection.
    bool report(std::uint32_t screen, std::span<const transom_rect> damage);

    Point origin(std::uint32_t screen) const { return desktop_[screen].origin; }
    std::uint32_t count_on_desktop() const;
    std::uint64_t modesets() const { return modesets_; }
    std::uint64_t pixels_reported() const { return pixels_reported_; }

private:
    enum class Visibility { unknown, active, blank, disabled };

    struct Shown {
        Visibility visibility = Visibility::unknown;
        Area area;

        bool operator==(const Shown &) const = default;
    };

    struct Screen {
        transom_vbox_power power = TRANSOM_VBOX_OFF;
        Size size = VramLayout::smallest_screen;
        Point source;
        Shown shown;
        Ring ring;
        bool has_ring = false;
    };

    bool is_on_desktop(std::uint32_t screen) const;
    Shown wanted(std::uint32_t screen) const;
    std::uint16_t flags_for(const Shown &next, const Shown &last) const;
    void show(std::uint32_t screen, const Shown &next);
    void set_vbe_mode(Size size);

    const Host &host_;
    const Hgsmi &hgsmi_;
    const HostConfig &config_;
    const VramLayout &layout_;
    const Monitors &monitors_;
    SharedMemory vram_;
    PerScreen<Screen> screens_{};
    DesktopLayout desktop_;
    Size vbe_size_;
    std::uint64_t modesets_ = 0;
    std::uint64_t pixels_reported_ = 0;
};

} // namespace transom::vbox
