// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// What a hostile backend can do to any frontend, whatever its packets are.
#pragma once

#include <array>

#include "backend/xen/event_page.hpp"
#include "backend/xen/request_ring.hpp"
#include "tests/backends/switches.hpp"

namespace transom::backend {

inline Words protocol_fault_names()
{
    return {"index-leap",    "index-back", "duplicate-id", "unknown-id", "wrong-operation",
            "reorder",       "rewrite",    "odd-status",   "event-leap", "event-back",
            "unknown-event", "storm",      "random-states"};
}

// Answers in place of a ring's respond(). It must not outlive the ring or the event page.
template <class BackRing, class Header, class Event>
class FaultInjector : Pinned {
    using Ring = RequestRing<BackRing>;
    using Response = typename Ring::Response;

public:
    FaultInjector(const Switches &chosen, Device &device, const Directory &nodes, Ring &ring,
                  EventPage<Header, Event> &events)
        : chosen_(chosen), device_(device), ring_(ring), events_(events),
          ring_page_(device.guest(), nodes.number("req-ring-ref"), Access::read_write),
          event_page_(device.guest(), nodes.number("evt-ring-ref"), Access::read_write),
          release_held_(device.loop(), [this] { release_held(); }),
          storm_(device.loop(), [this] { storm(); })
    {
    }

    void respond(Response response)
    {
        device_.count("injected");
        if (chosen_["unknown-id"])
            response.id ^= 0x5a5a;
        if (chosen_["wrong-operation"])
            response.operation ^= 1;
        if (chosen_["odd-status"])
            response.status = std::array{1, INT32_MIN, INT32_MAX, -4096, -512}[next_random() % 5];
        if (chosen_["reorder"]) {
            held_.push_back(response);
            return release_held_.start(20ms);
        }

        ring_.respond(response);
        if (chosen_["duplicate-id"])
            ring_.respond(response);
        corrupt_ring();
        corrupt_events();
        if (chosen_["storm"])
            storm_.start();
    }

    // The same on every run.
    std::uint32_t next_random() { return (random_ = random_ * 1664525 + 1013904223) >> 8; }

private:
    void corrupt_ring()
    {
        auto &shared = *ring_page_.as<typename Ring::SharedRing>();
        if (chosen_["rewrite"]) {
            auto *slots = reinterpret_cast<volatile std::uint32_t *>(shared.ring);
            const std::size_t words = sizeof(shared.ring[0]) / sizeof(*slots);
            const std::size_t last = (shared.rsp_prod - 1) % __RING_SIZE(&shared, page_size);
            for (std::size_t i = 0; i < 100000; i++)
                slots[last * words + i % words] = next_random();
        }
        if (chosen_["index-leap"])
            shared.rsp_prod += 1000;
        if (chosen_["index-back"])
            shared.rsp_prod -= 3;
        ring_.notify();
    }

    void corrupt_events()
    {
        if (chosen_["unknown-event"]) {
            Event event;
            std::memset(&event, 0x77, sizeof(event));
            events_.send(event);
            // A known type, about a buffer that does not exist
            event.type = 0;
            events_.send(event);
        }
        if (chosen_["event-leap"])
            event_page_.as<Header>()->in_prod += 1U << 30;
        if (chosen_["event-back"])
            event_page_.as<Header>()->in_prod -= 3;
        events_.notify();
    }

    void release_held()
    {
        for (; !held_.empty(); held_.pop_back())
            ring_.respond(held_.back());
    }

    void storm()
    {
        for (int i = 0; i < 100; i++) {
            ring_.notify();
            events_.notify();
        }
        device_.count("storm bursts");
        storm_.start();
    }

    const Switches &chosen_;
    Device &device_;
    Ring &ring_;
    EventPage<Header, Event> &events_;
    MappedPages ring_page_;
    MappedPages event_page_;
    std::vector<Response> held_;
    Timer release_held_;
    Timer storm_;
    std::uint32_t random_ = 1;
};

} // namespace transom::backend
