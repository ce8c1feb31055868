// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/display/displif.hpp"
#include "kunit/xen/fake_backend.hpp"

using namespace transom;
using display::Cookie;
using display::Displif;

namespace {

struct Pair {
    test::FakeHost host;
    test::FakeBackendChannel<Displif> backend;
    xen::Channel<Displif> channel;

    explicit Pair(std::uint32_t first_index = 0)
    {
        channel.open(host, 0, backend.reset(first_index), first_index);
    }

    bool send(std::uint32_t tag, xen::Milliseconds now = 0)
    {
        const bool sent = channel.send(display::request_of(display::PgFlip{Cookie{tag}}), tag, now);
        channel.flush();
        return sent;
    }

    // Sends a request and has the backend take it.
    Displif::Request deliver(std::uint32_t tag)
    {
        EXPECT(send(tag));
        return backend.take().value_or(Displif::Request{});
    }

    long next_tag()
    {
        const auto reply = channel.next_reply();
        return reply ? static_cast<long>(reply->tag) : -1;
    }

    void send_event(std::uint64_t cookie)
    {
        Displif::Event event{};
        event.fb_cookie = Cookie{cookie};
        backend.send(event);
    }

    bool broke_saying(const char *words)
    {
        return next_tag() == -1 && channel.broken() && host.log_lines == 1 && host.logged(words);
    }
};

} // namespace

TEST(xen_channel, replies_find_their_requests_in_any_order)
{
    auto &pair = test::make<Pair>();
    const auto first = pair.deliver(10);
    const auto second = pair.deliver(20);

    pair.backend.answer(second);
    pair.backend.answer(first);
    EXPECT_EQ(pair.next_tag(), 20);
    EXPECT_EQ(pair.next_tag(), 10);
    EXPECT_EQ(pair.next_tag(), -1);
    EXPECT(!pair.channel.broken());
}

TEST(xen_channel, a_full_ring_waits_for_a_response)
{
    auto &pair = test::make<Pair>();
    const auto first = pair.deliver(0);
    for (std::uint32_t tag = 1; tag < 32; tag++)
        EXPECT(pair.send(tag));

    EXPECT(!pair.send(32));
    pair.backend.answer(first);
    EXPECT_EQ(pair.next_tag(), 0);
    EXPECT(pair.send(32));
    EXPECT_EQ(pair.channel.requests(), 33);
}

TEST(xen_channel, a_backend_that_is_still_working_is_not_notified)
{
    auto &pair = test::make<Pair>();
    pair.deliver(1);
    pair.deliver(2);
    EXPECT_EQ(pair.host.notifications, 1);

    EXPECT(!pair.backend.take());
    pair.channel.flush();
    EXPECT_EQ(pair.host.notifications, 1);
    pair.deliver(3);
    EXPECT_EQ(pair.host.notifications, 2);
}

TEST(xen_channel, finding_no_response_asks_for_a_notification)
{
    auto &pair = test::make<Pair>();
    pair.backend.answer(pair.deliver(1));

    EXPECT_EQ(pair.next_tag(), 1);
    EXPECT_EQ(pair.next_tag(), -1);
    EXPECT_EQ(pair.backend.ring.rsp_event, 2);
}

TEST(xen_channel, indexes_and_ids_wrap)
{
    auto &pair = test::make<Pair>(0xffffffc0);
    for (std::uint32_t tag = 0; tag < 200; tag++) {
        pair.backend.answer(pair.deliver(tag));
        EXPECT(!pair.backend.take());
        REQUIRE(pair.next_tag() == tag);

        pair.send_event(tag);
        unsigned seen = 0;
        pair.channel.for_each_event(
            [&](const auto &event) { seen += event.fb_cookie == Cookie{tag}; });
        REQUIRE(seen == 1);
    }
    EXPECT_EQ(pair.host.notifications, 200);
    EXPECT_EQ(pair.backend.events.in_cons, 200 - 64);
}

TEST(xen_channel, an_id_in_flight_is_not_used_again)
{
    auto &pair = test::make<Pair>();
    const auto held = pair.deliver(0);
    for (std::uint32_t tag = 1; tag <= 0x10000; tag++) {
        const auto request = pair.deliver(tag);
        REQUIRE(request.id != held.id);
        pair.backend.answer(request);
        REQUIRE(pair.next_tag() == tag);
    }
}

TEST(xen_channel, a_response_index_past_our_requests_breaks_it)
{
    auto &pair = test::make<Pair>();
    pair.backend.answer(pair.deliver(1));
    pair.backend.ring.rsp_prod++;
    EXPECT(pair.broke_saying("response index"));
    EXPECT(!pair.send(2));
}

TEST(xen_channel, a_response_index_that_goes_back_breaks_it)
{
    auto &pair = test::make<Pair>();
    pair.backend.answer(pair.deliver(1));
    EXPECT_EQ(pair.next_tag(), 1);
    pair.backend.ring.rsp_prod = 0;
    EXPECT(pair.broke_saying("response index"));
}

TEST(xen_channel, a_second_response_to_one_request_breaks_it)
{
    auto &pair = test::make<Pair>();
    const auto request = pair.deliver(1);
    pair.deliver(2);
    pair.backend.answer(request);
    pair.backend.answer(request);
    EXPECT_EQ(pair.next_tag(), 1);
    EXPECT(pair.broke_saying("not in flight"));
}

TEST(xen_channel, a_response_for_another_operation_breaks_it)
{
    auto &pair = test::make<Pair>();
    auto request = pair.deliver(1);
    request.operation = display::Operation::get_edid;
    pair.backend.answer(request);
    EXPECT(pair.broke_saying("as operation"));
}

TEST(xen_channel, our_own_indexes_are_never_read_back)
{
    auto &pair = test::make<Pair>();
    pair.backend.ring.req_prod = 77;
    pair.backend.events.in_cons = 77;
    EXPECT(pair.send(1));
    pair.send_event(1);
    pair.channel.for_each_event([](const auto &) {});

    EXPECT_EQ(pair.backend.ring.req_prod, 1);
    EXPECT_EQ(pair.backend.events.in_cons, 1);
}

TEST(xen_channel, no_response_breaks_it_at_the_time_limit)
{
    auto &pair = test::make<Pair>();
    EXPECT_EQ(pair.channel.deadline(), xen::never);
    EXPECT(pair.send(1, 100) && pair.send(2, 200));
    EXPECT_EQ(pair.channel.deadline(), 5100);

    EXPECT(!pair.channel.expire(5099));
    EXPECT(pair.channel.expire(5100) == display::Operation::pg_flip);
    EXPECT(!pair.channel.expire(9000));
    EXPECT(pair.broke_saying("did not answer"));
    EXPECT_EQ(pair.channel.timeouts(), 1);
}

TEST(xen_channel, opening_it_again_forgets_what_was_in_flight)
{
    auto &pair = test::make<Pair>();
    pair.deliver(1);
    EXPECT(pair.channel.expire(9000));

    pair.channel.open(pair.host, 0, pair.backend.reset());
    EXPECT_EQ(pair.channel.deadline(), xen::never);
    pair.backend.answer(pair.deliver(2));
    EXPECT_EQ(pair.next_tag(), 2);
}

TEST(xen_channel, more_events_than_the_page_holds_break_it)
{
    auto &pair = test::make<Pair>();
    unsigned seen = 0;
    pair.backend.events.in_prod = 63;
    pair.channel.for_each_event([&](const auto &) { seen++; });
    EXPECT(!pair.channel.broken());

    pair.backend.events.in_prod += 64;
    pair.channel.for_each_event([&](const auto &) { seen++; });
    EXPECT_EQ(seen, 63);
    EXPECT(pair.broke_saying("event index"));
}

TEST(xen_channel, an_endless_stream_of_events_does_not_hold_us)
{
    auto &pair = test::make<Pair>();
    unsigned seen = 0;
    pair.send_event(0);
    pair.channel.for_each_event([&](const auto &) {
        if (++seen < 1000)
            pair.send_event(0);
    });
    EXPECT_EQ(seen, 63);
}

TEST(xen_channel, packets_are_traced_by_their_wire_names)
{
    struct TracingHost : test::FakeHost {
        transom_xen_packet last{};
        unsigned count = 0;

        bool traced(transom_xen_packet_kind kind, const char *name, unsigned id) const
        {
            return last.kind == kind && last.channel == 3 && last.id == id &&
                   xen::equal(xen::text_of(last.name), xen::text_of(name));
        }
    } host;
    host.trace = [](xen::Host *base, const transom_xen_packet *packet) {
        static_cast<TracingHost *>(base)->last = *packet;
        static_cast<TracingHost *>(base)->count++;
    };
    Pair pair;
    pair.channel.open(host, 3, pair.backend.reset(7), 7);

    pair.backend.answer(pair.deliver(1), -22);
    EXPECT(host.traced(TRANSOM_XEN_REQUEST, "PG_FLIP", 7));
    EXPECT_EQ(pair.next_tag(), 1);
    EXPECT(host.traced(TRANSOM_XEN_RESPONSE, "PG_FLIP", 7) && host.last.status == -22);

    Displif::Event event{};
    event.id = 9;
    pair.backend.send(event);
    pair.channel.for_each_event([](const Displif::Event &) {});
    EXPECT(host.traced(TRANSOM_XEN_EVENT, "PG_FLIP", 9));
    event.type = display::EventType{200};
    pair.backend.send(event);
    pair.channel.for_each_event([](const Displif::Event &) {});
    EXPECT(host.traced(TRANSOM_XEN_EVENT, "unknown", 9) && host.count == 4);
}
