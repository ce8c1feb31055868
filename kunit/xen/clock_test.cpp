// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <initializer_list>

#include "kunit/xen/fake_backend.hpp"

using namespace transom;
using xen::Milliseconds;

namespace {

struct Guest {
    test::FakeHost host;
    transom_xen_clock clock{};
    Milliseconds kernel_time = 123456;

    Milliseconds now() { return transom_xen_clock_read(&clock, &host, kernel_time); }

    // Sleeps as the link does, with each timer late by `lateness`. Returns the time that passed.
    Milliseconds sleep_until(Milliseconds deadline, Milliseconds lateness = 0)
    {
        const Milliseconds start = kernel_time;
        for (int timers = 0; now() < deadline && EXPECT(timers < 10000); timers++)
            kernel_time += transom_xen_clock_sleep(&clock, &host, deadline) + lateness;
        return kernel_time - start;
    }
};

} // namespace

TEST(xen_clock, a_running_guests_deadline_comes_on_time)
{
    Guest guest;
    EXPECT_EQ(guest.sleep_until(guest.now() + 10000), 10000);
    EXPECT(guest.sleep_until(guest.now() + 10000, 100) <= 10100);
}

TEST(xen_clock, a_pause_leaves_the_backend_half_of_any_time_limit)
{
    for (const std::uint32_t timeout : {100, 1000, 10000, 600000}) {
        Guest guest;
        guest.host.timeout_ms = timeout;
        const Milliseconds deadline = guest.now() + timeout;
        guest.kernel_time += 3600000;
        EXPECT(guest.sleep_until(deadline) >= timeout / 2);
    }
}

TEST(xen_clock, without_a_deadline_there_is_no_timer_and_all_time_counts)
{
    Guest guest;
    const Milliseconds start = guest.now();
    EXPECT_EQ(transom_xen_clock_sleep(&guest.clock, &guest.host, xen::never), xen::never);
    guest.kernel_time += 60000;
    EXPECT_EQ(guest.now(), start + 60000);

    // A deadline may have been worked out from that reading.
    guest.kernel_time += 60000;
    EXPECT_EQ(guest.now(), start + 60500);
}

TEST(xen_clock, a_deadline_in_the_past_is_due_at_once)
{
    Guest guest;
    EXPECT_EQ(transom_xen_clock_sleep(&guest.clock, &guest.host, guest.now() - 1), 0);
}
