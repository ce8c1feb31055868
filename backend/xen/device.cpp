// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// XenStore reports that something changed, not each value. So every step is chosen from the two
// present states alone, and a backend that has just started takes the same steps as any other.
#include "backend/xen/device.hpp"

#include <array>

namespace transom::backend {
namespace {

// xl polls for InitWait, and reports a failure if a running guest gets to Connected first.
constexpr auto toolstack_delay = 250ms;
// Long enough for a guest that is shutting down to see Closing, which is all it listens for.
constexpr auto closing_delay = 300ms;
constexpr auto restart_delay = 1s;
constexpr auto retry_delay = 1s;
constexpr std::size_t tokens_per_step = 50;

std::optional<XenbusState> read_state(const Directory &directory)
{
    const auto value = directory.find("state");
    if (!value)
        return std::nullopt;
    const std::uint32_t number = parse_number(*value).value_or(XenbusStateUnknown);
    return number <= XenbusStateReconfigured ? XenbusState(number) : XenbusStateUnknown;
}

bool has_rings(XenbusState frontend_state)
{
    return frontend_state == XenbusStateInitialised || frontend_state == XenbusStateConnected;
}

} // namespace

std::string state_name(XenbusState state)
{
    constexpr std::array names{"Unknown",     "Initialising",  "InitWait",
                               "Initialised", "Connected",     "Closing",
                               "Closed",      "Reconfiguring", "Reconfigured"};
    return names.at(state);
}

Device::Device(DeviceAddress address)
    : address_(std::move(address)), update_timer_(loop(), [this] { advance(); }),
      state_timer_(loop(), [this] { schedule_update(); }),
      frontend_watch_(guest().host.store, frontend().path("state"),
                      [this](const std::string &) { schedule_update(); })
{
}

std::int32_t Device::attempt(const std::string &name, const Callback &operation)
{
    count(name);
    // Xen's error numbers are Linux's.
    int code = ENOMEM;
    try {
        operation();
        return 0;
    } catch (const Error &error) {
        code = error.code();
        log(name, " refused: ", error.what());
    } catch (const std::bad_alloc &) {
        log(name, " refused: out of memory");
    }
    count("refused");
    return -code;
}

void Device::fail(const std::string &cause)
{
    if (!std::exchange(failed_, true))
        log("closing: ", cause);
    schedule_update();
}

void Device::schedule_update()
{
    if (!update_timer_.running())
        update_timer_.start(guest().work.delay());
}

void Device::stop()
{
    stopping_ = true;
    advance();
}

bool Device::stopped() const
{
    return stopping_ &&
           (frontend_keeps_rings() || !has_rings(frontend_state_) || state_ == XenbusStateClosed);
}

void Device::set_state(XenbusState state)
{
    if (state == state_)
        return;
    backend().write("state", text(state));
    state_ = state;
    state_since_ = Clock::now();
}

// If not, the state machine runs again once it has.
bool Device::state_held_for(Clock::duration minimum)
{
    const auto left = state_since_ + minimum - Clock::now();
    if (left > 0s)
        state_timer_.start(left);
    return left <= 0s;
}

void Device::advance()
{
    guest().work.spend(tokens_per_step);
    const auto written = read_state(backend());
    if (!written)
        return release();
    frontend_state_ = read_state(frontend()).value_or(XenbusStateUnknown);
    const bool kept_closed = frontend_state_ == XenbusStateClosed && frontend_keeps_rings();
    if (frontend_state_ != XenbusStateClosing && !kept_closed)
        closing_answered_ = false;
    if (*written != state_)
        on_toolstack_change(*written);

    if (backend().find("online") == "0") {
        release();
        return set_state(XenbusStateClosed);
    }
    if (failed_) {
        release();
        set_state(XenbusStateClosed);
        if (!state_held_for(retry_delay))
            return;
        failed_ = false;
    }

    switch (frontend_state_) {
    case XenbusStateInitialised:
    case XenbusStateConnected:
        return on_frontend_ready();
    case XenbusStateInitialising:
        release();
        return offer();
    case XenbusStateClosing:
        release();
        return on_frontend_closing();
    case XenbusStateReconfiguring:
        release();
        if (state_ == XenbusStateConnected)
            set_state(XenbusStateReconfiguring);
        return;
    case XenbusStateClosed:
    case XenbusStateUnknown:
        release();
        // It has only followed a backend to Closed, and stays there until it sees InitWait. One
        // that asked to close is shutting down, and the kernel that it may kexec expects Closed.
        if (kept_closed && !closing_answered_)
            return offer();
        // Nodes that are written by hand may give the frontend its state last.
        if (frontend_state_ == XenbusStateClosed || state_ != XenbusStateInitialising)
            set_state(XenbusStateClosed);
        return;
    default:
        return;
    }
}

// The state is not the one that this process wrote: it is the toolstack's, or a dead backend's.
void Device::on_toolstack_change(XenbusState written)
{
    release();
    state_ = written;
    state_since_ = Clock::now();
    toolstack_waits_ = written == XenbusStateInitialising;
    if (written == XenbusStateInitWait)
        publish();
}

void Device::on_frontend_ready()
{
    if (stopping_)
        release();
    if (connected_)
        return;

    // Rings that an earlier backend has served are in an unknown state.
    const bool fresh = frontend_state_ == XenbusStateInitialised || frontend_keeps_rings();
    if (frontend_keeps_rings() || (fresh && state_ == XenbusStateInitialising))
        offer();
    if (stopping_ || state_ != XenbusStateInitWait || !fresh)
        return ask_to_restart();
    if (!toolstack_waits_ || state_held_for(toolstack_delay))
        try_to_connect();
}

void Device::on_frontend_closing()
{
    if (!std::exchange(closing_answered_, true))
        answer_closing();
    // Linux's own display driver goes no further until it has seen InitWait.
    if (state_ == XenbusStateClosing && state_held_for(closing_delay)) {
        set_state(XenbusStateClosed);
        offer();
    }
}

void Device::answer_closing()
{
    set_state(XenbusStateClosing);
}

void Device::offer()
{
    if (stopping_)
        return set_state(XenbusStateInitialising);
    if (state_ != XenbusStateInitWait) {
        publish();
        set_state(XenbusStateInitWait);
    }
}

// Linux's own display driver ignores Reconfiguring, but does start again on Initialising.
void Device::ask_to_restart()
{
    if (state_ == XenbusStateClosed || state_ == XenbusStateInitialising)
        return;
    set_state(XenbusStateReconfiguring);
    if (state_held_for(restart_delay))
        set_state(XenbusStateInitialising);
}

void Device::try_to_connect()
{
    toolstack_waits_ = false;
    try {
        connect();
    } catch (const std::exception &error) {
        disconnect();
        return fail(error.what());
    }
    connected_ = true;
    count("connections");
    set_state(XenbusStateConnected);
    log("connected");
}

void Device::release()
{
    if (!std::exchange(connected_, false))
        return;
    disconnect();
    log("disconnected");
}

} // namespace transom::backend
