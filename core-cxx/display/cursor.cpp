// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/display/cursor.hpp"

#include <algorithm>

namespace transom::display {

namespace {

// DRM takes any hot spot; the protocol wants it inside the image.
std::uint32_t clamp_hot_spot(std::int32_t hot, std::uint32_t side)
{
    return std::min(static_cast<std::uint32_t>(std::max(hot, 0)), side - 1);
}

} // namespace

void Cursor::init(Session &session, DbufCache &dbufs)
{
    session_ = &session;
    dbufs_ = &dbufs;
}

bool Cursor::set(const transom_display_cursor *cursor)
{
    state_ = cursor ? take(*cursor) : State::unused;
    if (state_ != State::taken)
        image_.reset();
    return state_ == State::taken;
}

Cursor::State Cursor::take(const transom_display_cursor &cursor)
{
    if (Size{cursor.width, cursor.height}.empty() || cursor.width > SetCursor::max_size ||
        cursor.height > SetCursor::max_size)
        return State::unused;
    if (!session_->features_known)
        return State::taken;
    if (!session_->has(TRANSOM_DISPLAY_FEATURE_CURSOR))
        return State::unsupported;

    if ((cursor.image_changed || !image_) && !copy_image(cursor))
        return State::unused;
    position_ = {cursor.x, cursor.y};
    return State::taken;
}

bool Cursor::copy_image(const transom_display_cursor &cursor)
{
    const bool first_is_busy = being_read_ && being_read_->owner == owners_.data();
    image_.reset(
        dbufs_->for_cursor(&owners_[first_is_busy ? 1 : 0], {cursor.width, cursor.height}));
    if (!image_)
        return false;

    const std::size_t row = image_->layout.pitch();
    const SharedMemory target(image_->memory.address, image_->layout.bytes());
    const auto *const source = static_cast<const std::byte *>(cursor.pixels);
    for (std::size_t y = 0; y < cursor.height; y++)
        target.write(y * row, {source + y * cursor.pitch, row});

    hot_x_ = clamp_hot_spot(cursor.hot_x, cursor.width);
    hot_y_ = clamp_hot_spot(cursor.hot_y, cursor.height);
    image_sent_ = false;
    return true;
}

bool Cursor::needs_setting_again() const
{
    if (state_ == State::taken)
        return session_->features_known && !image_;
    return state_ == State::unsupported && session_->has(TRANSOM_DISPLAY_FEATURE_CURSOR);
}

void Cursor::switch_off()
{
    set(nullptr);
    for (const char &owner : owners_)
        dbufs_->forget(&owner);
}

void Cursor::advance(Channel &channel, Milliseconds now)
{
    if (!session_->has(TRANSOM_DISPLAY_FEATURE_CURSOR))
        image_.reset();
    if (awaits_reply_ || !channel.can_send())
        return;

    if (!image_) {
        if (may_be_visible_)
            awaits_reply_ = channel.send(request_of(SetCursor{}), nullptr, now);
        may_be_visible_ = false;
    } else if (image_sent_) {
        if (position_ != sent_position_)
            awaits_reply_ = channel.send(request_of(position_), nullptr, now);
        sent_position_ = position_;
    } else if (image_->ready()) {
        const SetCursor request = {image_->fb_cookie(), position_.x, position_.y, hot_x_, hot_y_};
        awaits_reply_ = channel.send(request_of(request), nullptr, now);
        being_read_.reset(image_.get());
        sent_position_ = position_;
        image_sent_ = may_be_visible_ = true;
    }
}

void Cursor::take_reply(const Displif::Response &response)
{
    awaits_reply_ = false;
    being_read_.reset();
    if (session_->check_status(response) != Errno::ok)
        session_->stop_using(TRANSOM_DISPLAY_FEATURE_CURSOR);
}

void Cursor::disconnect()
{
    image_.reset();
    being_read_.reset();
    awaits_reply_ = may_be_visible_ = false;
}

} // namespace transom::display
