// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <cstdint>

#include "core-cxx/base/result.hpp"
#include "core-cxx/base/shared_memory.hpp"
#include "core-cxx/xen/types.hpp"

namespace transom::xen {

struct EventPageLayout {
    static constexpr std::size_t in_cons = 0;
    static constexpr std::size_t in_prod = 4;
    static constexpr std::size_t first_slot = 64;
};

// The consuming end of the page on which a backend sends events. The number of slots does not
// divide 2^32, so when the index wraps an event can be lost or seen twice: whoever waits for one
// needs a time limit, and must accept a repeat.
template <class Event>
class EventPage {
public:
    static constexpr std::uint32_t slots =
        (page_size - EventPageLayout::first_slot) / sizeof(Event);

    EventPage() = default;
    explicit EventPage(SharedMemory page, std::uint32_t first_index = 0)
        : page_(page), consumed_(first_index)
    {
    }

    // Errno::eagain when there is none. Errno::eproto when the backend's index has gone back, or
    // claims more events than the page holds.
    Result<Event> take()
    {
        const std::uint32_t waiting = page_.acquire(EventPageLayout::in_prod) - consumed_;
        if (waiting == 0)
            return Errno::eagain;
        if (waiting > slots)
            return Errno::eproto;
        const auto event =
            page_.load<Event>(EventPageLayout::first_slot + consumed_ % slots * sizeof(Event));
        page_.release(EventPageLayout::in_cons, ++consumed_);
        return event;
    }

private:
    SharedMemory page_;
    std::uint32_t consumed_ = 0;
};

} // namespace transom::xen
