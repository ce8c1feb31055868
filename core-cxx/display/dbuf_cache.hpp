// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <array>
#include <span>

#include "core-cxx/display/dbuf.hpp"

namespace transom::display {

// A device's dbufs: which stay granted, and the requests that create and destroy them.
class DbufCache {
public:
    static constexpr unsigned max_shared_buffers = 48;

    explicit DbufCache(Session &session) : session_(session) {}

    // Null if the frame is better composed. `previous` is what the connector asked for last time.
    Dbuf *for_client(void *buffer, const Layout &layout, const Dbuf *&previous);
    // Errno::eagain while room is being made.
    Result<Dbuf *> for_canvas(const void *connector, Size size);
    // Null if there is no room. It replaces the owner's dbuf of another size.
    Dbuf *for_cursor(const void *owner, Size size);

    void forget(const void *owner);
    void refused(Dbuf &dbuf, Errno error);
    // The backend is gone, and with it all of its objects. No dbuf may be in use.
    void drop_all();

    // Buffers and framebuffers go over the first connector's ring.
    void send_requests(Channel &channel, Milliseconds now);
    void take_reply(Dbuf &dbuf, const Displif::Response &response);

    unsigned shared_buffers() const;

private:
    // The slots beyond those shared remember when a buffer without grants was last shown.
    static constexpr std::size_t client_slots = 2 * max_shared_buffers;
    // A connector can have one canvas on screen, one on its way there, and one being made.
    static constexpr std::size_t canvas_slots = 3 * TRANSOM_DISPLAY_MAX_CONNECTORS;
    // A cursor has two images, and one more retires when its size changes.
    static constexpr std::size_t cursor_slots = 3 * TRANSOM_DISPLAY_MAX_CONNECTORS;

    std::span<Dbuf> clients() { return std::span(slots_).first(client_slots); }
    std::span<Dbuf> canvases() { return std::span(slots_).subspan(client_slots, canvas_slots); }
    std::span<Dbuf> cursors() { return std::span(slots_).last(cursor_slots); }

    Dbuf *find(const void *owner, const Layout &layout);
    static Dbuf *claim(std::span<Dbuf> slots, const void *owner, const Layout &layout);
    bool share(Dbuf &dbuf, void *buffer);
    Errno allocate(Dbuf &dbuf);
    void granted(Dbuf &dbuf);
    void evict_for(const Dbuf &incoming, std::uint64_t shown_before);
    bool retire_idle();
    void release(Dbuf &dbuf);
    std::optional<Displif::Request> next_request(Dbuf &dbuf);
    void created(Dbuf &dbuf);

    Session &session_;
    std::array<Dbuf, client_slots + canvas_slots + cursor_slots> slots_{};
    std::uint64_t clock_ = 0;
    std::uint64_t next_cookie_ = 1;
    std::uint32_t refused_formats_ = 0;
    unsigned backend_capacity_ = max_shared_buffers;
};

} // namespace transom::display
