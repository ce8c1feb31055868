// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The other side of a channel, and the kernel's side of the host interface, for tests.
#pragma once

#include <optional>

#include "core-cxx/xen/channel.hpp"
#include "core-cxx/xen/store.hpp"
#include "kunit/harness/test.hpp"

namespace transom::test {

struct FakeHost : xen::Host {
    static constexpr std::uint32_t timeout = 5000;

    unsigned notifications = 0;
    unsigned log_lines = 0;
    const char *last_format = "";

    FakeHost() : xen::Host{count_notification, note_line, timeout, nullptr} {}

    // Whether the last line's format has this in it.
    bool logged(const char *words) const
    {
        const xen::Text line = xen::text_of(last_format);
        const xen::Text wanted = xen::text_of(words);
        for (std::size_t at = 0; at + wanted.size() <= line.size(); at++) {
            if (xen::equal(line.subspan(at, wanted.size()), wanted))
                return true;
        }
        return false;
    }

private:
    static void count_notification(xen::Host *host, unsigned)
    {
        static_cast<FakeHost *>(host)->notifications++;
    }

    static void note_line(xen::Host *host, const char *format, ...)
    {
        static_cast<FakeHost *>(host)->log_lines++;
        static_cast<FakeHost *>(host)->last_format = format;
    }
};

// It has the layout of the pages written out, so that it does not share a mistake with the core.
template <class Protocol>
class FakeBackendChannel {
public:
    using Request = typename Protocol::Request;
    using Response = typename Protocol::Response;
    using Event = typename Protocol::Event;

    struct RingPage {
        std::uint32_t req_prod, req_event, rsp_prod, rsp_event, padding[12];
        union {
            Request request;
            Response response;
        } slots[32];
    };

    struct EventsPage {
        std::uint32_t in_cons, in_prod, padding[14];
        Event slots[63];
    };

    RingPage &ring = *static_cast<RingPage *>(transom_test_alloc(xen::page_size));
    EventsPage &events = *static_cast<EventsPage *>(transom_test_alloc(xen::page_size));

    // Fresh pages, as the link hands them to a protocol.
    xen::Rings reset(std::uint32_t first_index = 0)
    {
        xen::prepare_ring({&ring, xen::page_size}, first_index);
        events.in_cons = events.in_prod = consumed_ = first_index;
        return {&ring, &events};
    }

    // When there is none, it asks to be notified of the next.
    std::optional<Request> take()
    {
        if (consumed_ != ring.req_prod)
            return ring.slots[consumed_++ % 32].request;
        ring.req_event = consumed_ + 1;
        return {};
    }

    void respond(const Response &response) { ring.slots[ring.rsp_prod++ % 32].response = response; }

    void answer(const Request &request, std::int32_t status = 0)
    {
        Response response{};
        response.id = request.id;
        response.operation = request.operation;
        response.status = status;
        respond(response);
    }

    void send(const Event &event) { events.slots[events.in_prod++ % 63] = event; }

private:
    std::uint32_t consumed_ = 0;
};

} // namespace transom::test
