// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <deque>
#include <set>

#include "backend/pixels/geometry.hpp"
#include "backend/xen/device.hpp"
#include "backend/xen/event_channel.hpp"
#include "backend/xen/grants.hpp"

extern "C" {
#include <xen/io/kbdif.h>
}

namespace transom::backend {

// kbdif's ring of events for the guest, and the queue of those that are not on it yet.
class InputRing : Pinned {
public:
    explicit InputRing(Device &device);

    // A key or a button.
    void key(std::uint32_t code, bool down);
    // In case an earlier connection left it down. Otherwise the guest's programs see nothing.
    void release_unknown(std::uint32_t code);
    // `wheel` is positive towards the user.
    void position(Point position, std::int32_t wheel = 0);
    void motion(Point distance, std::int32_t wheel = 0);
    // `change` is XENKBD_MT_EV_DOWN, _MOTION or _UP. False if it is dropped, as the last never is.
    bool touch(std::uint8_t change, std::uint8_t contact, Point position = {});

    // How many events the guest has yet to read.
    [[nodiscard]] std::size_t backlog() const;

private:
    struct Queued {
        xenkbd_in_event event;
        bool paced;
    };

    bool has_room();
    void send(const xenkbd_in_event &event);
    void flush();
    [[nodiscard]] std::uint32_t unread() const;

    Device &device_;
    MappedPages page_;
    EventChannel channel_;
    std::uint32_t produced_;
    std::deque<Queued> queue_;
    std::set<std::uint32_t> down_;
    TokenBucket key_rate_;
    Timer key_timer_;
};

} // namespace transom::backend
