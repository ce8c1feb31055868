// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <initializer_list>
#include <utility>

#include "core-cxx/xen/xenbus.hpp"
#include "kunit/xen/fake_backend.hpp"

using namespace transom;
using State = xen::BusState;

namespace {

// Does what the link does, and checks that the actions come in an order that makes sense.
struct Link {
    test::FakeHost host;
    transom_xenbus bus{};
    xen::Milliseconds now = 1000;
    State state = State::unknown;
    bool has_rings = false;
    bool connected = false;
    unsigned offers = 0;
    unsigned reconfigurings = 0;

    Link()
    {
        transom_xenbus_init(&bus, &host);
        run();
    }

    void run()
    {
        transom_xenbus_step step;
        for (int steps = 0; transom_xenbus_next(&bus, now, &step); steps++) {
            REQUIRE(steps < 8);
            if (step.action == TRANSOM_XENBUS_OFFER) {
                EXPECT(!has_rings);
                has_rings = true;
                offers++;
            } else if (step.action == TRANSOM_XENBUS_CONNECT) {
                EXPECT(has_rings && !connected);
                connected = true;
            } else if (step.action == TRANSOM_XENBUS_DISCONNECT) {
                EXPECT(connected);
                connected = false;
            } else if (step.action == TRANSOM_XENBUS_WITHDRAW) {
                EXPECT(!connected);
                has_rings = false;
            }
            if (std::exchange(state, State{step.state}) != State::reconfiguring)
                reconfigurings += state == State::reconfiguring ? 1 : 0;
        }
        EXPECT(transom_xenbus_deadline(&bus) > now);
    }

    void note(State backend, bool online = true)
    {
        transom_xenbus_backend_changed(&bus, static_cast<std::uint32_t>(backend), online);
    }

    void see(State backend, bool online = true)
    {
        note(backend, online);
        run();
    }

    void connect()
    {
        see(State::init_wait);
        see(State::connected);
    }

    void fail()
    {
        transom_xenbus_fail(&bus);
        run();
    }

    xen::Milliseconds sleep()
    {
        const auto slept = transom_xenbus_deadline(&bus) - now;
        now += slept;
        run();
        return slept;
    }

    xen::Milliseconds sleep_until_offer()
    {
        xen::Milliseconds slept = 0;
        for (int waits = 0; state == State::initialising && waits < 2; waits++)
            slept += sleep();
        return slept;
    }
};

} // namespace

TEST(xenbus, the_normal_flow_connects)
{
    Link link;
    link.see(State::initialising);
    EXPECT(link.state == State::initialising && !link.has_rings);
    link.see(State::init_wait);
    EXPECT(link.state == State::initialised && link.has_rings && !link.connected);
    link.see(State::connected);
    EXPECT(link.state == State::connected && link.connected);
    EXPECT_EQ(transom_xenbus_deadline(&link.bus), xen::never);
    EXPECT_EQ(link.host.log_lines, 0);
}

TEST(xenbus, any_other_state_ends_a_connection_and_another_can_follow)
{
    for (const std::uint32_t state : {0, 1, 2, 3, 5, 6, 7, 8, 99}) {
        Link link;
        link.connect();
        link.see(State{state});
        EXPECT(!link.connected);
        link.connect();
        EXPECT(link.connected && link.offers == 2);
    }
}

TEST(xenbus, an_orderly_shutdown_goes_through_reconfiguring)
{
    Link link;
    link.connect();
    link.see(State::reconfiguring);
    EXPECT(link.reconfigurings == 1 && link.state == State::initialising);
}

TEST(xenbus, a_burst_that_ends_in_connected_is_noticed)
{
    Link link;
    link.connect();
    link.note(State::closed);
    link.see(State::connected);
    EXPECT(!link.connected && link.state == State::initialising);
}

TEST(xenbus, a_dead_backends_connected_is_not_believed)
{
    Link link;
    link.connect();
    link.fail();
    link.see(State::connected);
    link.sleep();
    EXPECT(!link.has_rings && link.state == State::initialising);
    EXPECT_EQ(transom_xenbus_deadline(&link.bus), xen::never);
}

TEST(xenbus, a_device_that_is_being_removed_stays_closed)
{
    Link link;
    link.connect();
    link.see(State::closing, false);
    EXPECT(link.state == State::closed && !link.connected);
    link.see(State::init_wait, false);
    link.sleep();
    EXPECT(link.state == State::closed && !link.has_rings);
}

TEST(xenbus, rings_outlast_their_connection_for_a_backend_that_maps_them_late)
{
    Link link;
    link.connect();
    link.see(State::initialising);
    EXPECT(link.has_rings && !link.connected);
    EXPECT_EQ(link.sleep(), 2000);
    EXPECT(!link.has_rings && link.state == State::initialising);
}

TEST(xenbus, a_backend_that_sits_in_closed_is_shown_a_change_of_state)
{
    Link link;
    link.see(State::closed);
    for (int knock = 0; knock < 3; knock++) {
        link.sleep();
        EXPECT(link.state == State::reconfiguring);
        EXPECT_EQ(link.sleep(), 500);
        EXPECT(link.state == State::initialising);
    }
    link.sleep();
    EXPECT(link.reconfigurings == 3 && link.host.logged("no backend"));
    EXPECT_EQ(transom_xenbus_deadline(&link.bus), xen::never);
}

TEST(xenbus, a_backend_that_wakes_during_a_knock_is_answered_at_once)
{
    Link link;
    link.see(State::closed);
    link.sleep();
    link.connect();
    EXPECT(link.connected);
}

TEST(xenbus, a_missing_backend_gets_one_line_and_no_timer)
{
    Link link;
    EXPECT_EQ(link.sleep(), test::FakeHost::timeout);
    EXPECT(link.host.log_lines == 1 && link.host.logged("no backend"));
    EXPECT_EQ(transom_xenbus_deadline(&link.bus), xen::never);
}

TEST(xenbus, rings_that_nobody_takes_are_offered_again_with_one_line)
{
    Link link;
    link.see(State::init_wait);
    for (int round = 0; round < 6; round++)
        link.sleep();
    EXPECT_EQ(link.offers, 4);
    EXPECT(link.host.log_lines == 1 && link.host.logged("did not take our rings"));
}

TEST(xenbus, failures_in_a_row_are_retried_ever_more_slowly)
{
    Link link;
    link.connect();
    for (const unsigned pause : {100, 200, 400, 800, 1600, 3200, 5000, 5000}) {
        link.fail();
        link.see(State::init_wait);
        EXPECT_EQ(link.sleep_until_offer(), pause);
        link.see(State::connected);
    }

    link.now += 60000;
    link.fail();
    link.see(State::init_wait);
    EXPECT_EQ(link.sleep_until_offer(), 100);
}

TEST(xenbus, states_in_any_order_leave_it_able_to_connect)
{
    test::Random random(1);
    for (int round = 0; round < 100; round++) {
        Link link;
        for (int step = 0; step < 30; step++) {
            link.now += random.below(3000);
            link.see(State{random.below(10)}, !random.one_in(8));
            if (random.one_in(6))
                link.fail();
        }
        link.see(State::init_wait);
        link.sleep_until_offer();
        link.see(State::connected);
        REQUIRE(link.connected);
    }
}
