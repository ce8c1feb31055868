// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/display/screen.hpp"

namespace transom::display {

void Screen::init(Session &session, Surfaces &surfaces, unsigned connector)
{
    session_ = &session;
    surfaces_ = &surfaces;
    connector_ = connector;
}

void Screen::set_mode(Size mode)
{
    if (mode != mode_) {
        surfaces_->forget(this);
        only_one_fits_ = false;
    }
    mode_ = mode;
    view_ = {};
    frame_ = Frame::none;
    target_.reset();
    retry_at_ = xen::never;
}

void Screen::show(const transom_display_view *view, Milliseconds now)
{
    if (mode_.empty())
        return;
    view_ = view ? *view : transom_display_view{};
    frame_ = Frame::unrouted;
    frame_number_++;
    route(now);
}

void Screen::forget(const void *buffer)
{
    if (view_.buffer == buffer)
        view_ = {};
}

transom_display_step Screen::step() const
{
    // The backend may read the canvas until a flip has finished.
    if (frame_ == Frame::undrawn && target_->ready() && !busy())
        return TRANSOM_DISPLAY_DRAW;
    return session_->connected && has_work() && !waiting_is_futile_ ? TRANSOM_DISPLAY_WAIT
                                                                    : TRANSOM_DISPLAY_DONE;
}

bool Screen::has_work() const
{
    if (busy() || must_switch_off())
        return true;
    return frame_ != Frame::none && frame_ != Frame::sent && retry_at_ == xen::never;
}

transom_display_canvas Screen::begin_draw()
{
    const bool holds_last_frame = target_->frame + 1 == frame_number_;
    frame_ = Frame::drawing;
    target_->frame = 0;
    return {target_->memory.address, target_->layout.pitch(), holds_last_frame};
}

void Screen::end_draw(bool drawn)
{
    // Otherwise the canvas went with its backend, and the frame has been routed again.
    if (frame_ != Frame::drawing)
        return;
    if (drawn)
        target_->frame = frame_number_;
    frame_ = drawn ? Frame::ready : Frame::sent;
}

void Screen::route(Milliseconds now)
{
    if (target_ && !target_->usable())
        frame_ = Frame::unrouted;
    if (frame_ != Frame::unrouted || !session_->connected)
        return;

    Surface *direct = nullptr;
    if (view_.buffer && !only_one_fits_) {
        if (const auto layout = layout_of(view_, mode_, session_->version >= 2))
            direct = surfaces_->for_client(view_.buffer, *layout, last_client_);
    }
    target_.reset(direct);
    if (!direct)
        return route_to_canvas(now);
    frame_ = Frame::ready;
    retry_at_ = xen::never;
}

void Screen::route_to_canvas(Milliseconds now)
{
    if (retry_at_ != xen::never && now < retry_at_)
        return;
    retry_at_ = xen::never;

    const auto canvas = surfaces_->for_canvas(this, mode_);
    if (canvas) {
        target_.reset(*canvas);
        frame_ = Frame::undrawn;
    } else if (canvas.error() == Errno::enospc && (shown_ || arriving_)) {
        // Two frames of this size do not fit the budget. A moment of black beats a frozen screen.
        needs_its_own_grants_ = only_one_fits_ = true;
    } else if (canvas.error() != Errno::eagain) {
        retry_at_ = now + canvas_retry_interval;
        // A refusal by the backend has had its line.
        if (!shortage_logged_ && canvas.error() != Errno::eio)
            session_->log("connector %u: no %s for a %ux%u frame; retrying", connector_,
                          canvas.error() == Errno::enospc ? "grants" : "memory", mode_.width,
                          mode_.height);
        shortage_logged_ = true;
    }
}

void Screen::advance(Channel &channel, Milliseconds now)
{
    if (now >= event_deadline_) {
        if (session_->lost_flip_events++ == 0)
            session_->log("connector %u: no event followed PG_FLIP within %u ms", connector_,
                          static_cast<unsigned>(flip_event_limit));
        settle();
    }
    if (busy())
        return;

    if (must_switch_off())
        awaits_reply_ = channel.send(request_of(SetConfig{}), nullptr, now);
    else if (frame_ == Frame::ready && target_->ready())
        send_frame(channel, now);
}

void Screen::send_frame(Channel &channel, Milliseconds now)
{
    const Layout &layout = target_->layout;
    const bool flip =
        shown_ && shown_->layout.size == layout.size && shown_->layout.format == layout.format;
    const auto request = flip ? request_of(PgFlip{target_->fb_cookie()})
                              : request_of(SetConfig{.fb_cookie = target_->fb_cookie(),
                                                     .width = layout.size.width,
                                                     .height = layout.size.height,
                                                     .bpp = layout.bits_per_pixel()});
    if (!channel.send(request, nullptr, now))
        return;
    frame_ = Frame::sent;
    arriving_.reset(target_.get());
    awaits_reply_ = true;
    awaits_event_ = flip;
}

void Screen::take_reply(const Displif::Response &response, Milliseconds now)
{
    const Errno error = session_->verdict(response);
    awaits_reply_ = false;
    waiting_is_futile_ = false;

    if (error != Errno::ok && arriving_) {
        // A client's buffer gets a second chance as a composed frame. A canvas has none.
        if (!arriving_->is_canvas())
            surfaces_->refused(*arriving_.get(), error);
        // After a failed SET_CONFIG a backend may show nothing at all.
        arriving_.reset(response.operation == Operation::pg_flip ? shown_.get() : nullptr);
        settle();
    } else if (awaits_event_) {
        event_deadline_ = now + flip_event_limit;
    } else {
        settle();
    }
}

bool Screen::take_event(const Displif::Event &event)
{
    if (!awaits_event_ || event.type != EventType::pg_flip ||
        event.fb_cookie != arriving_->fb_cookie())
        return false;
    awaits_event_ = false;
    if (!awaits_reply_)
        settle();
    return true;
}

void Screen::settle()
{
    shown_.reset(arriving_.get());
    arriving_.reset();
    awaits_reply_ = awaits_event_ = false;
    event_deadline_ = xen::never;
    needs_its_own_grants_ = false;
    if (shown_)
        shortage_logged_ = false;
}

void Screen::disconnect()
{
    arriving_.reset();
    settle();
    target_.reset();
    last_client_ = nullptr;
    retry_at_ = xen::never;
    waiting_is_futile_ = false;
    if (frame_ != Frame::none)
        frame_ = Frame::unrouted;
}

Milliseconds Screen::deadline() const
{
    return xen::earlier(event_deadline_, retry_at_);
}

} // namespace transom::display
