// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/input/input_ring.hpp"

namespace transom::backend {
namespace {

constexpr std::size_t most_queued_events = 16384;
// The guest's evdev keeps 32 key events for a reader, and drops them all when a burst has more.
constexpr auto key_interval = 10ms;
constexpr unsigned key_burst = 8;

xenkbd_in_event blank_event(std::uint8_t type)
{
    xenkbd_in_event event;
    std::memset(&event, 0, sizeof(event));
    event.type = type;
    return event;
}

xenkbd_in_event key_event(std::uint32_t code, bool down)
{
    xenkbd_in_event event = blank_event(XENKBD_TYPE_KEY);
    event.key.pressed = down;
    event.key.keycode = code;
    return event;
}

} // namespace

InputRing::InputRing(Device &device)
    : device_(device),
      page_(device.guest(), device.frontend().number(XENKBD_FIELD_RING_GREF), Access::read_write),
      channel_(device.guest(), device.frontend().number(XENKBD_FIELD_EVT_CHANNEL),
               [this] { flush(); }),
      produced_(read_once(page_.as<xenkbd_page>()->in_prod)), key_rate_(key_interval, key_burst),
      key_timer_(device.loop(), [this] { flush(); })
{
}

// A full queue still takes the release of every key whose press it took.
void InputRing::key(std::uint32_t code, bool down)
{
    if (down ? !has_room() : !down_.erase(code))
        return;
    if (down)
        down_.insert(code);
    send(key_event(code, down));
}

void InputRing::release_unknown(std::uint32_t code)
{
    queue_.push_back({key_event(code, false), false});
    if (!key_timer_.running())
        key_timer_.start();
}

void InputRing::position(Point position, std::int32_t wheel)
{
    // A guest that has fallen behind needs only the latest position.
    if (!queue_.empty() && queue_.back().event.type == XENKBD_TYPE_POS &&
        !queue_.back().event.pos.rel_z)
        queue_.pop_back();
    xenkbd_in_event event = blank_event(XENKBD_TYPE_POS);
    event.pos.abs_x = position.x;
    event.pos.abs_y = position.y;
    event.pos.rel_z = wheel;
    if (has_room())
        send(event);
}

void InputRing::motion(Point distance, std::int32_t wheel)
{
    xenkbd_in_event event = blank_event(XENKBD_TYPE_MOTION);
    event.motion.rel_x = distance.x;
    event.motion.rel_y = distance.y;
    event.motion.rel_z = wheel;
    if (has_room())
        send(event);
}

bool InputRing::touch(std::uint8_t change, std::uint8_t contact, Point position)
{
    if (change != XENKBD_MT_EV_UP && !has_room())
        return false;
    xenkbd_in_event event = blank_event(XENKBD_TYPE_MTOUCH);
    event.mtouch.contact_id = contact;
    xenkbd_in_event end_of_frame = event;
    end_of_frame.mtouch.event_type = XENKBD_MT_EV_SYN;

    event.mtouch.event_type = change;
    event.mtouch.u.pos = {position.x, position.y};
    queue_.push_back({event, false});
    send(end_of_frame);
    return true;
}

std::size_t InputRing::backlog() const
{
    return queue_.size() + unread();
}

bool InputRing::has_room()
{
    if (queue_.size() < most_queued_events)
        return true;
    device_.log("dropping input: the guest has left ", most_queued_events, " events unread");
    return false;
}

void InputRing::send(const xenkbd_in_event &event)
{
    device_.count("events");
    queue_.push_back({event, event.type == XENKBD_TYPE_KEY});
    flush();
}

// The frontend notifies when it has made room.
void InputRing::flush()
{
    auto *page = page_.as<xenkbd_page>();
    std::uint32_t room = XENKBD_IN_RING_LEN - unread();
    xen_mb();
    const std::uint32_t start = produced_;
    for (; !queue_.empty() && room; queue_.pop_front(), room--) {
        if (queue_.front().paced) {
            if (key_rate_.in_debt()) {
                key_timer_.start(key_rate_.delay());
                break;
            }
            key_rate_.spend(1);
        }
        XENKBD_IN_RING_REF(page, produced_++) = queue_.front().event;
    }
    if (produced_ == start)
        return;
    xen_wmb();
    page->in_prod = produced_;
    channel_.notify();
}

std::uint32_t InputRing::unread() const
{
    const std::uint32_t consumed = read_once(page_.as<xenkbd_page>()->in_cons);
    return std::min<std::uint32_t>(produced_ - consumed, XENKBD_IN_RING_LEN);
}

} // namespace transom::backend
