// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <array>
#include <span>

#include "core-cxx/display/surface.hpp"

namespace transom::display {

// A device's surfaces: which are worth their grants, and the requests that make and unmake them.
class Surfaces {
public:
    static constexpr unsigned max_shared_buffers = 48;

    explicit Surfaces(Session &session) : session_(session) {}

    // Null if the frame is better composed. `previous` is what the connector asked for last time.
    Surface *for_client(void *buffer, const Layout &layout, const Surface *&previous);
    // Errno::eagain while room is being made.
    Result<Surface *> for_canvas(const void *connector, Size size);

    void forget(const void *owner);
    void refused(Surface &surface, Errno error);
    // The backend is gone, and with it all that it had. No surface may be in use.
    void drop_all();

    // Buffers and framebuffers go over the first connector's ring.
    void send_requests(Channel &channel, Milliseconds now);
    void take_reply(Surface &surface, const Displif::Response &response);

    unsigned shared_buffers() const;

private:
    // The slots beyond those shared remember when a buffer without grants was last shown.
    static constexpr std::size_t client_slots = 2 * max_shared_buffers;
    // A connector can have one canvas on screen, one on its way there, and one being made.
    static constexpr std::size_t canvas_slots = 3 * TRANSOM_DISPLAY_MAX_CONNECTORS;

    std::span<Surface> clients() { return std::span(slots_).first(client_slots); }
    std::span<Surface> canvases() { return std::span(slots_).last(canvas_slots); }

    Surface *find(const void *owner, const Layout &layout);
    static Surface *claim(std::span<Surface> slots, const void *owner, const Layout &layout);
    bool share(Surface &surface, void *buffer);
    Errno allocate(Surface &surface);
    void granted(Surface &surface);
    void evict_for(const Surface &newcomer, std::uint64_t shown_before);
    bool retire_idle();
    void release(Surface &surface);
    std::optional<Displif::Request> next_request(Surface &surface);
    void created(Surface &surface);

    Session &session_;
    std::array<Surface, client_slots + canvas_slots> slots_{};
    std::uint64_t clock_ = 0;
    std::uint64_t next_cookie_ = 1;
    std::uint32_t refused_formats_ = 0;
    unsigned backend_capacity_ = max_shared_buffers;
};

} // namespace transom::display
