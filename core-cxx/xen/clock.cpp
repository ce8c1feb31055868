// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/xen/types.hpp"

using namespace transom::xen;

// The most that the time between two readings counts for, while a deadline is pending.
static Milliseconds longest_step(const Host &host)
{
    return earlier(500, host.timeout_ms / 2);
}

uint64_t transom_xen_clock_read(transom_xen_clock *clock, const Host *host, uint64_t reading)
{
    const Milliseconds elapsed = reading - clock->last_reading;
    clock->now += clock->idle ? elapsed : earlier(elapsed, longest_step(*host));
    clock->last_reading = reading;
    clock->idle = false;
    return clock->now;
}

// Half a step, so that a timer that fires a little late loses no time.
uint64_t transom_xen_clock_sleep(transom_xen_clock *clock, const Host *host, uint64_t deadline)
{
    clock->idle = deadline == never;
    if (clock->idle)
        return never;
    return earlier(deadline - earlier(deadline, clock->now), longest_step(*host) / 2);
}
