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
    unsigned notifications = 0;
    // The backend's node, and what sharing rings comes to.
    const char *versions = nullptr;
    int share_error = 0;
    int version = -1;
    unsigned version_problems = 0;
    unsigned offer_errors_logged = 0;

    Link()
    {
        transom_xenbus_init(&bus, &host, 2);
        run();
    }

    bool offer()
    {
        EXPECT(!has_rings);
        has_rings = true;
        offers++;
        const char *problem = nullptr;
        version = transom_xenbus_choose_version(&bus, versions, &problem);
        version_problems += problem ? 1 : 0;
        const int error = version < 0 ? version : share_error;
        offer_errors_logged += transom_xenbus_offer_ended(&bus, error) ? 1 : 0;
        return error == 0;
    }

    void run()
    {
        transom_xenbus_step step;
        for (int steps = 0; transom_xenbus_next(&bus, now, &step); steps++) {
            REQUIRE(steps < 8);
            if (step.action == TRANSOM_XENBUS_OFFER) {
                if (!offer())
                    continue;
            } else if (step.action == TRANSOM_XENBUS_NOTIFY) {
                EXPECT(connected);
                notifications++;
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
            EXPECT_EQ(step.state_is_new, State{step.state} != state);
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

TEST(xenbus, connected_left_by_a_dead_backend_is_ignored)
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

TEST(xenbus, a_backend_that_stays_closed_is_shown_a_change_of_state)
{
    Link link;
    link.see(State::closed);
    for (int toggle = 0; toggle < 3; toggle++) {
        link.sleep();
        EXPECT(link.state == State::reconfiguring);
        EXPECT_EQ(link.sleep(), 500);
        EXPECT(link.state == State::initialising);
    }
    link.sleep();
    EXPECT(link.reconfigurings == 3 && link.host.logged("no backend"));
    EXPECT_EQ(transom_xenbus_deadline(&link.bus), xen::never);
}

TEST(xenbus, a_backend_that_starts_during_a_toggle_is_answered_at_once)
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
    for (const unsigned backoff : {100, 200, 400, 800, 1600, 3200, 5000, 5000}) {
        link.fail();
        link.see(State::init_wait);
        EXPECT_EQ(link.sleep_until_offer(), backoff);
        link.see(State::connected);
    }

    link.now += 60000;
    link.fail();
    link.see(State::init_wait);
    EXPECT_EQ(link.sleep_until_offer(), 100);
}

TEST(xenbus, a_backend_that_may_have_been_replaced_unseen_is_notified_once)
{
    Link link;
    link.connect();
    EXPECT_EQ(link.notifications, 0);
    link.see(State::connected);
    link.run();
    EXPECT(link.notifications == 1 && link.connected);

    link.note(State::connected);
    link.fail();
    link.see(State::init_wait);
    link.sleep_until_offer();
    link.see(State::connected);
    EXPECT(link.notifications == 1 && link.connected);
}

TEST(xenbus, each_connection_has_the_version_of_its_own_backend)
{
    Link link;
    for (const auto &[versions, version] :
         {std::pair<const char *, int>{"1,2,3", 2}, {nullptr, 0}, {"1", 1}}) {
        link.versions = versions;
        link.connect();
        EXPECT(link.connected && link.version == version);
    }
    EXPECT_EQ(link.version_problems, 0);
}

TEST(xenbus, bad_versions_are_logged_once_for_each_cause_and_can_be_corrected)
{
    Link link;
    link.versions = "3";
    link.see(State::init_wait);
    link.sleep();
    EXPECT(link.offers == 2 && link.version_problems == 1);
    link.versions = "one";
    link.sleep();
    link.sleep();
    EXPECT(link.offers == 4 && link.version_problems == 2);
    EXPECT(link.state == State::initialising && !link.has_rings);
    EXPECT_EQ(link.offer_errors_logged, 0);

    link.versions = "1";
    link.sleep();
    link.see(State::connected);
    EXPECT(link.connected && link.version == 1);
}

TEST(xenbus, an_offer_that_keeps_failing_is_logged_once_until_one_succeeds)
{
    Link link;
    link.share_error = to_c(Errno::enospc);
    link.see(State::init_wait);
    link.sleep();
    EXPECT(link.offers == 2 && link.offer_errors_logged == 1 && !link.has_rings);

    link.share_error = 0;
    link.sleep();
    link.see(State::connected);
    link.share_error = to_c(Errno::enospc);
    link.see(State::init_wait);
    EXPECT_EQ(link.offer_errors_logged, 2);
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
