// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/xen/device.hpp"
#include "backend/xen/event_channel.hpp"
#include "backend/xen/grants.hpp"

namespace transom::backend {

// The producer's end of an event page, such as <xendispl_event_page, xendispl_evt>. `nodes` is the
// directory with evt-ring-ref and evt-event-channel.
template <class Header, class Event>
class EventPage : Pinned {
public:
    static constexpr std::uint32_t slots = (page_size - sizeof(Header)) / sizeof(Event);

    EventPage(Device &device, const Directory &nodes)
        : page_(device.guest(), nodes.number("evt-ring-ref"), Access::read_write),
          channel_(device.guest(), nodes.number("evt-event-channel")),
          produced_(read_once(header().in_prod))
    {
    }

    [[nodiscard]] bool full() const { return produced_ - read_once(header().in_cons) >= slots; }

    // Numbers the event. A frontend need not confirm any, so on a full page it replaces the oldest.
    void send(Event event)
    {
        event.id = take_id();
        reinterpret_cast<Event *>(&header() + 1)[produced_ % slots] = event;
        xen_wmb();
        header().in_prod = ++produced_;
        notify();
    }

    std::uint16_t take_id() { return next_id_++; }
    void notify() { channel_.notify(); }

private:
    [[nodiscard]] Header &header() const { return *page_.as<Header>(); }

    MappedPages page_;
    EventChannel channel_;
    std::uint32_t produced_;
    std::uint16_t next_id_ = 0;
};

} // namespace transom::backend
