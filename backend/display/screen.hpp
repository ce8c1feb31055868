// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <set>

#include "backend/base/memory_file.hpp"
#include "backend/display/buffers.hpp"
#include "backend/pixels/cursor.hpp"
#include "backend/pixels/region.hpp"
#include "backend/xen/device.hpp"

namespace transom::backend {

class ScreenWatch;

// What one connector shows. It outlives connections, so that a viewer does too.
//
// A flip only notes the framebuffer. Damage adds up, and is copied from the latest framebuffer
// when a viewer or a screenshot asks for the picture.
class Screen : Pinned {
public:
    Screen(Device &display, std::uint32_t connector);

    [[nodiscard]] Device &display() const { return display_; }
    [[nodiscard]] std::uint32_t connector() const { return connector_; }
    // The connector's nodes, which the guest can rewrite.
    [[nodiscard]] const Directory &nodes() const { return nodes_; }
    [[nodiscard]] std::string unique_id() const;
    [[nodiscard]] Size resolution() const;
    [[nodiscard]] std::uint32_t refresh_hz() const;
    // Makes it the guest's preferred mode, at the default rate for 0. Throws if the nodes may not
    // be written.
    void request_mode(Size size, std::uint32_t rate_hz);

    // For the protocol.
    void turn_on(const xendispl_set_config_req &config, const Framebuffer &framebuffer);
    void turn_off();
    // `damage` is in the screen's coordinates, and relative to the last frame.
    void flip(const Framebuffer &framebuffer, const Region &damage);
    // The picture stays, as on a monitor that holds its last frame.
    void forget(const Framebuffer &framebuffer);
    // Positions are those of the hot spot. The cursor is visible only while the screen is on.
    void show_cursor(CursorImage image, Point position);
    void move_cursor(Point position);
    void hide_cursor();

    // For viewers.
    [[nodiscard]] bool on() const { return static_cast<bool>(share_); }
    [[nodiscard]] Size mode() const { return mode_; }
    // XRGB8888 without padding and without the cursor. Only while it is on.
    const MemoryFile &picture();
    // Fills `area` of a viewer's own memory, straight from the guest's. Only while it is on.
    void draw(const Image &frame, Rect area, const Placement &placement);
    [[nodiscard]] const Cursor &cursor() const { return cursor_; }

private:
    friend class ScreenWatch;

    void copy_pending_frame();
    void account_for_copy(Rect area);
    void drop_picture();
    void notify_watches() const;

    Device &display_;
    std::uint32_t connector_;
    Directory nodes_;
    Size mode_;
    Point origin_;
    Quota::Share share_;
    std::optional<MemoryFile> picture_;
    const Framebuffer *latest_ = nullptr;
    Region stale_; // in `picture_`
    std::size_t unpaid_bytes_ = 0;
    Cursor cursor_;
    bool cursor_wanted_ = false;
    std::set<ScreenWatch *> watches_;
};

// What has happened to a screen since one viewer last looked.
struct ScreenChanges {
    // picture() is other memory, or the screen is off. All of it is to be shown.
    bool new_picture = false;
    bool new_cursor_image = false;
    Region damage;
};

// One viewer's subscription to a screen, which must outlive it. It costs nothing until it is read.
class ScreenWatch : Pinned {
public:
    // `on_change` runs within a request, for pixels and cursor alike: it should only start a timer.
    ScreenWatch(Screen &screen, Callback on_change);
    ~ScreenWatch() { screen_.watches_.erase(this); }

    // Brings the screen's picture up to date. At first, everything is new.
    ScreenChanges take_changes();
    // For a viewer that uses Screen::draw(). Nothing is copied, and the damage is the guest's.
    ScreenChanges take_flips();

private:
    friend class Screen;

    Screen &screen_;
    Callback on_change_;
    ScreenChanges changes_{.new_picture = true, .new_cursor_image = true, .damage = {}};
    Region flipped_;
};

} // namespace transom::backend
