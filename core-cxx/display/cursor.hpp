// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "core-cxx/display/dbuf_cache.hpp"

namespace transom::display {

// The cursor on one connector: what user space wants, and what the backend is known to show.
// advance() closes the difference, one SET_CURSOR or MOVE_CURSOR at a time, whatever the flips
// are doing. Changes that come faster than the backend takes them replace each other.
class Cursor {
public:
    void init(Session &session, DbufCache &dbufs);

    // Null hides it. Returns false if it has to be composed into the frames.
    bool set(const transom_display_cursor *cursor);
    // The last answer of set() no longer holds, or a new backend needs the image.
    bool needs_setting_again() const;
    void switch_off();

    void advance(Channel &channel, Milliseconds now);
    void take_reply(const Displif::Response &response);
    void disconnect();

private:
    enum class State : std::uint8_t {
        // There is none, or it is composed for a reason that only the next set() can end.
        unused,
        // It is composed, because the backend has no cursor.
        unsupported,
        // It is kept out of the frames. Without image_, it waits for a backend.
        taken,
    };

    State take(const transom_display_cursor &cursor);
    bool copy_image(const transom_display_cursor &cursor);

    Session *session_ = nullptr;
    DbufCache *dbufs_ = nullptr;
    // Their addresses own two dbufs, so that a new image never overwrites one that is being read.
    std::array<char, 2> owners_{};

    // What user space wants.
    State state_ = State::unused;
    DbufRef image_;
    std::uint32_t hot_x_ = 0;
    std::uint32_t hot_y_ = 0;
    MoveCursor position_{};

    // What the backend has.
    bool image_sent_ = false;
    bool may_be_visible_ = false;
    MoveCursor sent_position_{};
    DbufRef being_read_;
    bool awaits_reply_ = false;
};

} // namespace transom::display
