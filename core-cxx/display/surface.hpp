// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "core-cxx/display/layout.hpp"
#include "core-cxx/display/session.hpp"

namespace transom::display {

// A screenful of pixels that the backend can be told to show: a display buffer and the one
// framebuffer on it. It climbs through the stages a request at a time, and back down to retire.
struct Surface {
    enum class Stage : std::uint8_t { unshared, granted, created, attached };
    enum class Source : std::uint8_t { client, own_canvas, backend_canvas };

    // The client's buffer, or the connector whose canvas this is. Null once that is gone.
    const void *owner = nullptr;
    Layout layout;
    Memory memory{};
    Cookie cookie = Cookie::none;
    // When a connector last turned to it, on a clock that ticks at each such turn.
    std::uint64_t last_shown = 0;
    // For a canvas: the number of the frame that it holds.
    std::uint64_t frame = 0;
    unsigned users = 0;
    Stage stage = Stage::unshared;
    Source source = Source::client;
    bool in_flight = false;
    bool retiring = false;
    bool refused = false;

    bool shared() const { return stage != Stage::unshared; }
    bool usable() const { return shared() && !retiring; }
    bool idle() const { return usable() && users == 0; }
    bool ready() const { return stage == Stage::attached && !retiring; }
    bool is_canvas() const { return source != Source::client; }
    Cookie dbuf_cookie() const { return cookie; }
    Cookie fb_cookie() const { return Cookie{static_cast<std::uint64_t>(cookie) + 1}; }
};

// Keeps a surface from being detached: a backend would do that at once, even on screen.
class SurfaceUse {
public:
    SurfaceUse() = default;
    SurfaceUse(const SurfaceUse &) = delete;
    SurfaceUse &operator=(const SurfaceUse &) = delete;

    void reset(Surface *surface = nullptr)
    {
        if (surface)
            surface->users++;
        if (surface_)
            surface_->users--;
        surface_ = surface;
    }

    Surface *get() const { return surface_; }
    Surface *operator->() const { return surface_; }
    explicit operator bool() const { return surface_ != nullptr; }

private:
    Surface *surface_ = nullptr;
};

} // namespace transom::display
