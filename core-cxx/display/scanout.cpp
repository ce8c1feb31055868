// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/display/scanout.hpp"

namespace transom::display {

void Scanout::init(Session &session, DbufCache &dbufs, unsigned connector)
{
    session_ = &session;
    dbufs_ = &dbufs;
    connector_ = connector;
}

void Scanout::set_mode(Size mode)
{
    if (mode != mode_) {
        dbufs_->forget(this);
        canvas_only_ = false;
    }
    mode_ = mode;
    damage_.add_everything();
    view_ = {};
    frame_ = Frame::none;
    target_.reset();
    retry_at_ = xen::never;
}

void Scanout::show(const transom_display_view *view, std::span<const Rect> damage, Milliseconds now)
{
    if (mode_.empty())
        return;
    view_ = view ? *view : transom_display_view{};
    frame_ = Frame::needs_dbuf;
    frame_number_++;
    if (damage.empty())
        damage_.add_everything();
    for (const Rect &rect : damage)
        damage_.add(compose::intersection(rect, compose::rect_of_size(mode_.width, mode_.height)));
    choose_dbuf(now);
}

void Scanout::forget(const void *buffer)
{
    if (view_.buffer == buffer)
        view_ = {};
}

transom_display_step Scanout::step() const
{
    // The backend may read the canvas until a flip has finished.
    if (frame_ == Frame::needs_drawing && target_->ready() && !busy())
        return TRANSOM_DISPLAY_DRAW;
    return session_->connected && has_work() && !wait_timed_out_ ? TRANSOM_DISPLAY_WAIT
                                                                 : TRANSOM_DISPLAY_DONE;
}

bool Scanout::has_work() const
{
    if (busy() || must_switch_off())
        return true;
    return frame_ != Frame::none && frame_ != Frame::sent && retry_at_ == xen::never;
}

transom_display_canvas Scanout::begin_draw()
{
    const bool holds_last_frame = target_->frame + 1 == frame_number_;
    frame_ = Frame::drawing;
    target_->frame = 0;
    return {target_->memory.address, target_->layout.pitch(), holds_last_frame};
}

void Scanout::end_draw(bool drawn)
{
    // Otherwise the canvas went with its backend, and the frame needs a dbuf again.
    if (frame_ != Frame::drawing)
        return;
    if (drawn)
        target_->frame = frame_number_;
    frame_ = drawn ? Frame::ready : Frame::sent;
}

void Scanout::choose_dbuf(Milliseconds now)
{
    if (target_ && !target_->usable())
        frame_ = Frame::needs_dbuf;
    if (frame_ != Frame::needs_dbuf || !session_->connected)
        return;

    Dbuf *direct = nullptr;
    if (view_.buffer && !canvas_only_) {
        if (const auto layout = layout_of(view_, mode_, session_->version >= 2))
            direct = dbufs_->for_client(view_.buffer, *layout, last_client_);
    }
    target_.reset(direct);
    if (!direct)
        return choose_canvas(now);
    frame_ = Frame::ready;
    retry_at_ = xen::never;
}

void Scanout::choose_canvas(Milliseconds now)
{
    if (retry_at_ != xen::never && now < retry_at_)
        return;
    retry_at_ = xen::never;

    const auto canvas = dbufs_->for_canvas(this, mode_);
    if (canvas) {
        target_.reset(*canvas);
        frame_ = Frame::needs_drawing;
    } else if (canvas.error() == Errno::enospc && (shown_ || pending_)) {
        // Two frames of this size do not fit the budget. Switch off, to free the one shown.
        must_release_shown_ = canvas_only_ = true;
    } else if (canvas.error() != Errno::eagain) {
        retry_at_ = now + canvas_retry_interval;
        // A refusal by the backend is logged already.
        if (!shortage_logged_ && canvas.error() != Errno::eio)
            session_->log("connector %u: no %s for a %ux%u frame; retrying", connector_,
                          canvas.error() == Errno::enospc ? "grants" : "memory", mode_.width,
                          mode_.height);
        shortage_logged_ = true;
    }
}

void Scanout::advance(Channel &channel, Milliseconds now)
{
    if (now >= event_deadline_) {
        if (session_->lost_flip_events++ == 0)
            session_->log("connector %u: no event followed PG_FLIP within %u ms", connector_,
                          static_cast<unsigned>(flip_event_timeout));
        complete_request();
    }
    if (busy())
        return;

    if (must_switch_off())
        awaits_reply_ = channel.send(request_of(SetConfig{}), nullptr, now);
    else if (frame_ == Frame::ready && target_->ready())
        send_frame(channel, now);
}

PgFlip Scanout::flip_request() const
{
    PgFlip flip = {.fb_cookie = target_->fb_cookie()};
    if (session_->has(TRANSOM_DISPLAY_FEATURE_DAMAGE))
        damage_.write_to(flip);
    return flip;
}

void Scanout::send_frame(Channel &channel, Milliseconds now)
{
    const Layout &layout = target_->layout;
    const bool flip =
        shown_ && shown_->layout.size == layout.size && shown_->layout.format == layout.format;
    const auto request = flip ? request_of(flip_request())
                              : request_of(SetConfig{.fb_cookie = target_->fb_cookie(),
                                                     .width = layout.size.width,
                                                     .height = layout.size.height,
                                                     .bpp = layout.bits_per_pixel()});
    if (!channel.send(request, nullptr, now))
        return;
    frame_ = Frame::sent;
    damage_.clear();
    pending_.reset(target_.get());
    awaits_reply_ = true;
    awaits_event_ = flip;
}

void Scanout::take_reply(const Displif::Response &response, Milliseconds now)
{
    const Errno error = session_->check_status(response);
    awaits_reply_ = false;
    wait_timed_out_ = false;

    if (error != Errno::ok && pending_) {
        // A client's buffer is sent again as a composed frame. A canvas has no fallback.
        if (pending_->is_client())
            dbufs_->refused(*pending_.get(), error);
        damage_.add_everything();
        // After a failed SET_CONFIG a backend may show nothing at all.
        pending_.reset(response.operation == Operation::pg_flip ? shown_.get() : nullptr);
        complete_request();
    } else if (awaits_event_) {
        event_deadline_ = now + flip_event_timeout;
    } else {
        complete_request();
    }
}

bool Scanout::take_event(const Displif::Event &event)
{
    if (!awaits_event_ || event.type != EventType::pg_flip ||
        event.fb_cookie != pending_->fb_cookie())
        return false;
    awaits_event_ = false;
    if (!awaits_reply_)
        complete_request();
    return true;
}

void Scanout::complete_request()
{
    shown_.reset(pending_.get());
    pending_.reset();
    awaits_reply_ = awaits_event_ = false;
    event_deadline_ = xen::never;
    must_release_shown_ = false;
    if (shown_)
        shortage_logged_ = false;
}

void Scanout::disconnect()
{
    pending_.reset();
    complete_request();
    target_.reset();
    last_client_ = nullptr;
    retry_at_ = xen::never;
    wait_timed_out_ = false;
    if (frame_ != Frame::none)
        frame_ = Frame::needs_dbuf;
}

Milliseconds Scanout::deadline() const
{
    return xen::earlier(event_deadline_, retry_at_);
}

} // namespace transom::display
