// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/input/input.hpp"

#include <linux/input-event-codes.h>

namespace transom::backend {
namespace {

// The frontend reads the range once, so it is fixed, and fine enough for any mode.
constexpr std::uint32_t default_range = 32767;
constexpr std::size_t most_waiting_events = 16384;
// The guest's evdev keeps 32 key events for a reader, and drops them all when a burst has more.
constexpr auto pause_between_keys = 10ms;

xenkbd_in_event blank_event(std::uint8_t type)
{
    xenkbd_in_event event;
    std::memset(&event, 0, sizeof(event));
    event.type = type;
    return event;
}

// The middle of the pixel, on an axis from 0 to `range`.
std::int32_t scale(std::uint32_t pixel, std::uint32_t pixels, std::uint32_t range)
{
    const std::uint64_t half_pixels = 2 * std::uint64_t{std::min(pixel, pixels - 1)} + 1;
    return static_cast<std::int32_t>(half_pixels * (std::uint64_t{range} + 1) / 2 / pixels);
}

} // namespace

Input *Inputs::find(const Guest &guest, const std::string &unique_id, Part part) const
{
    Input *first = nullptr;
    for (const auto &[key, input] : connected_) {
        const bool has_part = part == Part::keyboard ? input->has_keyboard_ : input->has_pointer_;
        if (key.first != guest.id || !has_part)
            continue;
        if (input->unique_id_ == unique_id)
            return input;
        first = first ? first : input;
    }
    return first;
}

Input::Input(DeviceAddress address, Inputs &inputs)
    : Device(std::move(address)), inputs_(inputs), key_pause_(loop(), [this] { flush(); })
{
}

// What the guest's configuration says stands.
void Input::publish()
{
    for (const char *side : {XENKBD_FIELD_WIDTH, XENKBD_FIELD_HEIGHT})
        if (!backend().find(side))
            backend().write(side, text(default_range));
    // Last, so that a frontend which is probing right now cannot see it without the range.
    if (!backend().find(XENKBD_FIELD_FEAT_ABS_POINTER))
        backend().write(XENKBD_FIELD_FEAT_ABS_POINTER, "1");
}

void Input::connect()
{
    unique_id_ = backend().find(XENKBD_FIELD_UNIQUE_ID).value_or("");
    has_keyboard_ = backend().find(XENKBD_FIELD_FEAT_DSBL_KEYBRD) != "1";
    has_pointer_ = backend().find(XENKBD_FIELD_FEAT_DSBL_POINTER) != "1";
    absolute_range_.reset();
    if (frontend().find(XENKBD_FIELD_REQ_ABS_POINTER) == "1")
        absolute_range_ = {backend().number(XENKBD_FIELD_WIDTH),
                           backend().number(XENKBD_FIELD_HEIGHT)};

    page_.emplace(guest(), frontend().number(XENKBD_FIELD_RING_GREF), Access::read_write);
    produced_ = read_once(page_->as<xenkbd_page>()->in_prod);
    channel_.emplace(guest(), frontend().number(XENKBD_FIELD_EVT_CHANNEL), [this] { flush(); });
    inputs_.connected_[{guest().id, index()}] = this;
}

void Input::disconnect()
{
    inputs_.connected_.erase({guest().id, index()});
    key_pause_.stop();
    waiting_.clear();
    channel_.reset();
    page_.reset();
}

void Input::press(std::uint32_t code, bool down)
{
    // xen-kbdfront uses the code as an index, unchecked.
    if (code == KEY_RESERVED || code >= KEY_MAX)
        return;
    xenkbd_in_event event = blank_event(XENKBD_TYPE_KEY);
    event.key.pressed = down;
    event.key.keycode = code;
    send(event);
}

void Input::point(std::uint32_t x, std::uint32_t y, Size screen)
{
    const Size range = absolute_range_.value_or(Size{screen.width - 1, screen.height - 1});
    send_pointer(scale(x, screen.width, range.width), scale(y, screen.height, range.height), 0);
}

void Input::scroll(std::int32_t steps)
{
    send_pointer(x_, y_, steps);
}

void Input::send_pointer(std::int32_t x, std::int32_t y, std::int32_t steps)
{
    xenkbd_in_event event = blank_event(absolute_range_ ? XENKBD_TYPE_POS : XENKBD_TYPE_MOTION);
    if (absolute_range_) {
        event.pos.abs_x = x;
        event.pos.abs_y = y;
        event.pos.rel_z = steps;
    } else {
        event.motion.rel_x = x - x_;
        event.motion.rel_y = y - y_;
        event.motion.rel_z = steps;
    }
    x_ = x;
    y_ = y;

    // A guest that has fallen behind needs only the latest position.
    if (!waiting_.empty() && waiting_.back().type == XENKBD_TYPE_POS && !waiting_.back().pos.rel_z)
        waiting_.pop_back();
    send(event);
}

void Input::send(const xenkbd_in_event &event)
{
    if (waiting_.size() == most_waiting_events) {
        log("dropping input: the guest has left ", most_waiting_events, " events unread");
        return;
    }
    count("events");
    waiting_.push_back(event);
    flush();
}

// The frontend notifies when it has made room.
void Input::flush()
{
    auto *page = page_->as<xenkbd_page>();
    const std::uint32_t consumed = read_once(page->in_cons);
    xen_mb();
    const std::uint32_t start = produced_;
    for (; !waiting_.empty() && produced_ - consumed < XENKBD_IN_RING_LEN; waiting_.pop_front()) {
        if (waiting_.front().type == XENKBD_TYPE_KEY) {
            if (key_pause_.running())
                break;
            key_pause_.start(pause_between_keys);
        }
        XENKBD_IN_RING_REF(page, produced_++) = waiting_.front();
    }
    if (produced_ == start)
        return;
    xen_wmb();
    page->in_prod = produced_;
    channel_->notify();
}

} // namespace transom::backend
