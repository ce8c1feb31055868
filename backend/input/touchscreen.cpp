// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/input/touchscreen.hpp"

#include <algorithm>

#include "backend/input/pointer.hpp"

namespace transom::backend {
namespace {

// An event has one byte for the contact.
constexpr std::uint32_t most_contacts = 256;

} // namespace

Touchscreen::Touchscreen(const Device &device, InputRing &ring)
    : ring_(ring), range_{device.backend().number(XENKBD_FIELD_MT_WIDTH),
                          device.backend().number(XENKBD_FIELD_MT_HEIGHT)},
      contacts_(std::min(device.backend().number(XENKBD_FIELD_MT_NUM_CONTACTS), most_contacts))
{
    // An earlier connection may have left any of them down.
    for (std::size_t contact = 0; contact < contacts_.size(); contact++)
        ring_.touch(XENKBD_MT_EV_UP, contact);
}

void Touchscreen::touch(Finger finger, Point pixel, Size screen)
{
    auto contact = std::ranges::find(contacts_, std::optional(finger));
    const bool moves = contact != contacts_.end();
    if (!moves)
        contact = std::ranges::find(contacts_, std::optional<Finger>());
    if (contact != contacts_.end() &&
        ring_.touch(moves ? XENKBD_MT_EV_MOTION : XENKBD_MT_EV_DOWN, contact - contacts_.begin(),
                    position_in_range(pixel, screen, range_)))
        *contact = finger;
}

void Touchscreen::lift(Finger finger)
{
    const auto contact = std::ranges::find(contacts_, std::optional(finger));
    if (contact == contacts_.end())
        return;
    contact->reset();
    ring_.touch(XENKBD_MT_EV_UP, contact - contacts_.begin());
}

void Touchscreen::lift_all(ViewerId viewer)
{
    for (const std::optional<Finger> &finger : contacts_)
        if (finger && finger->first == viewer)
            lift(*finger);
}

} // namespace transom::backend
