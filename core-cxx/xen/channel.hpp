// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <array>
#include <optional>

#include "core-cxx/xen/event_page.hpp"
#include "core-cxx/xen/ring.hpp"
#include "core-cxx/xen/types.hpp"

namespace transom::xen {

// A ring and an event page, with the bookkeeping that checks a backend: one response
// for each request, in any order, within the time limit. The first violation is logged, and the
// channel stays broken until it is opened again.
//
// Protocol supplies Request (id, operation), Response (id, operation, status), Event (id, type),
// and the wire names: name(operation), and name(type) for any value of a type. A Tag is the
// caller's note of what a request is about.
template <class Protocol, class Tag = std::uint32_t>
class Channel {
public:
    using Request = typename Protocol::Request;
    using Response = typename Protocol::Response;
    using Event = typename Protocol::Event;
    using Operation = decltype(Request::operation);

    struct Reply {
        Response response;
        Tag tag;
    };

    // The ring is as prepare_ring() left it.
    void open(Host &host, unsigned number, const Rings &rings, std::uint32_t first_index = 0)
    {
        host_ = &host;
        number_ = number;
        ring_ = Requests({rings.requests, page_size}, first_index);
        events_ = EventPage<Event>({rings.events, page_size}, first_index);
        for (InFlight &request : in_flight_)
            request.deadline = never;
        next_id_ = static_cast<std::uint16_t>(first_index);
        broken_ = false;
    }

    bool broken() const { return broken_; }
    bool can_send() const { return !broken_ && !ring_.full(); }

    // Returns false if the ring is full; a response then makes room. Follow with flush().
    [[nodiscard]] bool send(Request request, Tag tag, Milliseconds now)
    {
        if (!can_send())
            return false;
        // A backend may leave one request unanswered while the ids wrap.
        while (find(RequestId{next_id_}))
            next_id_++;
        request.id = RequestId{next_id_++};
        for (InFlight &entry : in_flight_) {
            if (entry.deadline == never) {
                entry = {now + host_->timeout_ms, tag, request.id, request.operation};
                break;
            }
        }
        requests_++;
        trace(TRANSOM_XEN_REQUEST, request.operation, request.id);
        return ring_.queue(request);
    }

    // One notification covers all that was sent since the last flush.
    void flush()
    {
        if (ring_.publish())
            host_->notify(host_, number_);
    }

    // The reply's id and operation are those of a request in flight. The rest is unchecked.
    std::optional<Reply> next_reply()
    {
        if (broken_)
            return {};
        const auto response = ring_.take();
        if (!response) {
            if (response.error() == Errno::eproto)
                fail("ring %u: the backend's response index is out of range");
            return {};
        }
        InFlight *const request = find(response->id);
        if (!request) {
            fail("ring %u: the backend answered request %u, which is not in flight",
                 static_cast<unsigned>(response->id));
            return {};
        }
        if (request->operation != response->operation) {
            fail("ring %u: the backend answered %s as operation %#x",
                 Protocol::name(request->operation), static_cast<unsigned>(response->operation));
            return {};
        }
        request->deadline = never;
        trace(TRANSOM_XEN_RESPONSE, response->operation, response->id, response->status);
        return Reply{*response, request->tag};
    }

    // Stops after one page's worth, so that a backend cannot keep us here. Any event beyond that
    // was sent meanwhile, and has a notification of its own.
    template <class Handler>
    void for_each_event(Handler handle)
    {
        for (std::uint32_t count = 0; count < EventPage<Event>::slots && !broken_; count++) {
            const auto event = events_.take();
            if (!event) {
                if (event.error() == Errno::eproto)
                    fail("ring %u: the backend's event index is out of range");
                return;
            }
            trace(TRANSOM_XEN_EVENT, event->type, event->id);
            handle(*event);
        }
    }

    // Call after taking the replies, so that an answer that is read late still counts.
    // Returns the operation that has gone unanswered, if one has.
    std::optional<Operation> expire(Milliseconds now)
    {
        for (const InFlight &request : in_flight_) {
            if (request.deadline <= now && !broken_) {
                timeouts_++;
                fail("ring %u: the backend did not answer %s within %u ms",
                     Protocol::name(request.operation), host_->timeout_ms);
                return request.operation;
            }
        }
        return {};
    }

    Milliseconds deadline() const
    {
        Milliseconds first = never;
        for (const InFlight &request : in_flight_)
            first = earlier(first, request.deadline);
        return first;
    }

    // Both count across reconnects.
    std::uint64_t requests() const { return requests_; }
    std::uint64_t timeouts() const { return timeouts_; }

private:
    using Requests = Ring<Request, Response>;

    // An entry with no deadline is free.
    struct InFlight {
        Milliseconds deadline = never;
        Tag tag{};
        RequestId id{};
        Operation operation{};
    };

    InFlight *find(RequestId id)
    {
        for (InFlight &request : in_flight_) {
            if (request.deadline != never && request.id == id)
                return &request;
        }
        return nullptr;
    }

    template <class Code, class Id>
    void trace(transom_xen_packet_kind kind, Code code, Id id, std::int32_t status = 0) const
    {
        if (!host_->trace) [[likely]]
            return;
        const transom_xen_packet packet{kind, number_, Protocol::name(code),
                                        static_cast<std::uint16_t>(id), status};
        host_->trace(host_, &packet);
    }

    template <class... Arguments>
    void fail(const char *format, Arguments... arguments)
    {
        host_->log(host_, format, number_, arguments...);
        broken_ = true;
    }

    Host *host_ = nullptr;
    Requests ring_;
    EventPage<Event> events_;
    std::array<InFlight, Requests::slots> in_flight_{};
    std::uint64_t requests_ = 0;
    std::uint64_t timeouts_ = 0;
    unsigned number_ = 0;
    std::uint16_t next_id_ = 0;
    bool broken_ = true;
};

} // namespace transom::xen
