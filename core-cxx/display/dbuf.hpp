// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "core-cxx/display/layout.hpp"
#include "core-cxx/display/session.hpp"

namespace transom::display {

// A displif display buffer, and the one framebuffer attached to it. Each request moves it one stage
// forwards or, once it is retiring, backwards.
struct Dbuf {
    enum class Stage : std::uint8_t { unshared, granted, created, attached };
    enum class Source : std::uint8_t { client, own_canvas, backend_canvas, cursor };

    // The client's buffer, or the scanout or cursor that this is for. Null once that is gone.
    const void *owner = nullptr;
    Layout layout;
    Memory memory{};
    Cookie dbuf_cookie = Cookie::none;
    // When a connector last switched to it, as a count of such switches.
    std::uint64_t last_shown = 0;
    // For a canvas: the number of the frame that it holds.
    std::uint64_t frame = 0;
    unsigned refs = 0;
    Stage stage = Stage::unshared;
    Source source = Source::client;
    bool in_flight = false;
    bool retiring = false;
    bool refused = false;

    bool shared() const { return stage != Stage::unshared; }
    bool usable() const { return shared() && !retiring; }
    bool idle() const { return usable() && refs == 0; }
    bool ready() const { return stage == Stage::attached && !retiring; }
    bool is_client() const { return source == Source::client; }
    Cookie fb_cookie() const { return Cookie{static_cast<std::uint64_t>(dbuf_cookie) + 1}; }
};

// Keeps a dbuf from being detached: a backend would do that at once, even on screen.
class DbufRef {
public:
    DbufRef() = default;
    DbufRef(const DbufRef &) = delete;
    DbufRef &operator=(const DbufRef &) = delete;

    void reset(Dbuf *dbuf = nullptr)
    {
        if (dbuf)
            dbuf->refs++;
        if (dbuf_)
            dbuf_->refs--;
        dbuf_ = dbuf;
    }

    Dbuf *get() const { return dbuf_; }
    Dbuf *operator->() const { return dbuf_; }
    explicit operator bool() const { return dbuf_ != nullptr; }

private:
    Dbuf *dbuf_ = nullptr;
};

} // namespace transom::display
