// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <span>

#include "core-cxx/display/damage.hpp"
#include "core-cxx/display/dbuf_cache.hpp"

namespace transom::display {

// The picture on one connector: what user space wants there, and what the backend is known to
// show. advance() closes the difference, one SET_CONFIG or PG_FLIP at a time. Frames that come
// faster than the backend takes them replace each other.
class Scanout {
public:
    // A flip event can be lost when the event page is full or its index wraps.
    static constexpr Milliseconds flip_event_timeout = 2000;
    static constexpr Milliseconds canvas_retry_interval = 1000;

    void init(Session &session, DbufCache &dbufs, unsigned connector);

    void set_mode(Size mode);
    void show(const transom_display_view *view, std::span<const Rect> damage, Milliseconds now);
    void forget(const void *buffer);
    transom_display_step step() const;
    void stop_waiting() { wait_timed_out_ = true; }
    transom_display_canvas begin_draw();
    void end_draw(bool drawn);

    // Finds the dbuf for the frame, if it has none that is usable.
    void choose_dbuf(Milliseconds now);
    void advance(Channel &channel, Milliseconds now);
    void take_reply(const Displif::Response &response, Milliseconds now);
    // Returns whether it was the event that we were waiting for.
    bool take_event(const Displif::Event &event);
    void disconnect();
    Milliseconds deadline() const;

private:
    enum class Frame : std::uint8_t { none, needs_dbuf, needs_drawing, drawing, ready, sent };

    void choose_canvas(Milliseconds now);
    PgFlip flip_request() const;
    void send_frame(Channel &channel, Milliseconds now);
    void complete_request();
    bool busy() const { return awaits_reply_ || awaits_event_; }
    bool must_switch_off() const { return shown_ && (mode_.empty() || must_release_shown_); }
    bool has_work() const;

    Session *session_ = nullptr;
    DbufCache *dbufs_ = nullptr;
    unsigned connector_ = 0;

    // What user space wants.
    Size mode_;
    transom_display_view view_{};
    Frame frame_ = Frame::none;
    std::uint64_t frame_number_ = 1;
    Damage damage_;
    DbufRef target_;
    const Dbuf *last_client_ = nullptr;

    // What the backend has.
    DbufRef shown_;
    DbufRef pending_;
    bool awaits_reply_ = false;
    bool awaits_event_ = false;
    Milliseconds event_deadline_ = xen::never;

    // Set while there is no canvas to be had.
    Milliseconds retry_at_ = xen::never;
    bool shortage_logged_ = false;
    // The dbuf on screen must go to make room for the canvas, which then takes every frame.
    bool must_release_shown_ = false;
    bool canvas_only_ = false;
    bool wait_timed_out_ = false;
};

} // namespace transom::display
