// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/xen/xenbus.hpp"

#include <iterator>

namespace transom::xen {

namespace {

const char *name_of(BusState state)
{
    static constexpr const char *names[] = {"Unknown",     "Initialising",  "InitWait",
                                            "Initialised", "Connected",     "Closing",
                                            "Closed",      "Reconfiguring", "Reconfigured"};
    const auto index = static_cast<std::size_t>(state);
    return index < std::size(names) ? names[index] : "not a XenBus state";
}

} // namespace

void Handshake::backend_changed(BusState state, bool online)
{
    // Remembered, in case the backend is Connected again before we next look.
    if (ours_ == BusState::connected && state != BusState::connected)
        backend_left_ = true;
    if (state != theirs_) {
        knocks_left_ = state == BusState::closed ? most_knocks : 0;
        knocking_ = false;
    }
    theirs_ = state;
    online_ = online;
}

std::optional<Handshake::Step> Handshake::next(Milliseconds now)
{
    if (now >= old_rings_until_)
        return withdraw_old_rings();

    switch (ours_) {
    case BusState::initialising:
        return from_initialising(now);
    case BusState::initialised:
        return from_initialised(now);
    case BusState::connected:
        return from_connected(now);
    case BusState::closed:
        if (backend_is_leaving())
            return {};
        [[fallthrough]];
    default:
        if (knocking_ && now < state_deadline())
            return {};
        knocking_ = false;
        return enter(BusState::initialising, TRANSOM_XENBUS_NOTHING, now);
    }
}

Milliseconds Handshake::deadline() const
{
    return earlier(state_deadline(), old_rings_until_);
}

Milliseconds Handshake::state_deadline() const
{
    if (knocking_ || (ours_ == BusState::initialising && knocks_left_ > 0))
        return entered_ + knock_length;
    if (ours_ == BusState::initialising && theirs_ == BusState::init_wait)
        return entered_ + pause_;
    if (ours_ == BusState::initialised || (ours_ == BusState::initialising && !complained_))
        return entered_ + host_->timeout_ms;
    return never;
}

std::optional<Handshake::Step> Handshake::from_initialising(Milliseconds now)
{
    if (backend_is_leaving())
        return enter(BusState::closed, TRANSOM_XENBUS_NOTHING, now);
    if (now < state_deadline())
        return {};
    if (theirs_ == BusState::init_wait && old_rings_until_ != never)
        return withdraw_old_rings();
    if (theirs_ == BusState::init_wait)
        return enter(BusState::initialised, TRANSOM_XENBUS_OFFER, now);
    if (knocks_left_ > 0) {
        knocks_left_--;
        knocking_ = true;
        return enter(BusState::reconfiguring, TRANSOM_XENBUS_NOTHING, now);
    }
    complain("no backend: its state is %s, not InitWait; is it running?");
    return {};
}

std::optional<Handshake::Step> Handshake::from_initialised(Milliseconds now)
{
    if (failed_)
        return start_again(TRANSOM_XENBUS_WITHDRAW, now);
    if (theirs_ == BusState::connected) {
        complained_ = false;
        return enter(BusState::connected, TRANSOM_XENBUS_CONNECT, now);
    }
    const bool preparing = theirs_ >= BusState::initialising && theirs_ <= BusState::initialised;
    if (preparing && now < state_deadline())
        return {};
    complain("the backend did not take our rings: its state is %s");
    failed_ = true;
    return start_again(TRANSOM_XENBUS_WITHDRAW, now);
}

std::optional<Handshake::Step> Handshake::from_connected(Milliseconds now)
{
    if (!failed_ && !backend_left_)
        return {};
    // Only a connection that fails young counts as another failure in a row.
    if (!failed_ || now - entered_ > longest_pause)
        pause_ = 0;
    // One line has said why this connection ended. Waiting for the next needs no other.
    complained_ = failed_;
    old_rings_until_ = now + ring_grace;
    return start_again(TRANSOM_XENBUS_DISCONNECT, now);
}

Handshake::Step Handshake::start_again(transom_xenbus_action action, Milliseconds now)
{
    if (failed_)
        pause_ = pause_ == 0 ? shortest_pause : earlier(2 * pause_, longest_pause);
    return enter(backend_is_leaving() ? BusState::closed : BusState::reconfiguring, action, now);
}

Handshake::Step Handshake::withdraw_old_rings()
{
    old_rings_until_ = never;
    return {TRANSOM_XENBUS_WITHDRAW, ours_};
}

Handshake::Step Handshake::enter(BusState state, transom_xenbus_action action, Milliseconds now)
{
    ours_ = state;
    entered_ = now;
    failed_ = backend_left_ = false;
    return {action, state};
}

void Handshake::complain(const char *format)
{
    if (!complained_)
        host_->log(host_, format, name_of(theirs_));
    complained_ = true;
}

// Asking a backend that is being removed for a new connection would hold up the tool stack.
bool Handshake::backend_is_leaving() const
{
    return theirs_ == BusState::closing || !online_;
}

} // namespace transom::xen
