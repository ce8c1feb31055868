// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/xen/xenbus.hpp"

#include <iterator>

#include "core-cxx/xen/store.hpp"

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
    connected_rewritten_ = ours_ == BusState::connected && state == BusState::connected;
    if (state != theirs_) {
        toggles_left_ = state == BusState::closed ? max_toggles : 0;
        toggling_ = false;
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
        if (backend_is_closing())
            return {};
        [[fallthrough]];
    default:
        if (toggling_ && now < state_deadline())
            return {};
        toggling_ = false;
        return enter(BusState::initialising, TRANSOM_XENBUS_NOTHING, now);
    }
}

Milliseconds Handshake::deadline() const
{
    return earlier(state_deadline(), old_rings_until_);
}

Handshake::Version Handshake::choose_version(const char *versions)
{
    if (!versions)
        return {0U};
    const auto version = xen::choose_version(text_of(versions), highest_version_);
    if (version || to_c(version.error()) == offer_error_)
        return {version};
    offer_error_ = to_c(version.error());
    return {version, version.error() == Errno::einval ? "expected a list such as 1,2"
                                                      : "this driver speaks none of these"};
}

bool Handshake::offer_ended(int error)
{
    const bool is_new = error != 0 && error != offer_error_;
    offer_error_ = error;
    failed_ |= error != 0;
    return is_new;
}

Milliseconds Handshake::state_deadline() const
{
    if (toggling_ || (ours_ == BusState::initialising && toggles_left_ > 0))
        return entered_ + toggle_length;
    if (ours_ == BusState::initialising && theirs_ == BusState::init_wait)
        return entered_ + backoff_;
    if (ours_ == BusState::initialised || (ours_ == BusState::initialising && !logged_))
        return entered_ + host_->timeout_ms;
    return never;
}

std::optional<Handshake::Step> Handshake::from_initialising(Milliseconds now)
{
    if (backend_is_closing())
        return enter(BusState::closed, TRANSOM_XENBUS_NOTHING, now);
    if (now < state_deadline())
        return {};
    if (theirs_ == BusState::init_wait && old_rings_until_ != never)
        return withdraw_old_rings();
    if (theirs_ == BusState::init_wait)
        return enter(BusState::initialised, TRANSOM_XENBUS_OFFER, now);
    if (toggles_left_ > 0) {
        toggles_left_--;
        toggling_ = true;
        return enter(BusState::reconfiguring, TRANSOM_XENBUS_NOTHING, now);
    }
    log_once("no backend: its state is %s, not InitWait; is it running?");
    return {};
}

std::optional<Handshake::Step> Handshake::from_initialised(Milliseconds now)
{
    if (failed_)
        return restart(TRANSOM_XENBUS_WITHDRAW, now);
    if (theirs_ == BusState::connected) {
        logged_ = false;
        return enter(BusState::connected, TRANSOM_XENBUS_CONNECT, now);
    }
    const bool preparing = theirs_ >= BusState::initialising && theirs_ <= BusState::initialised;
    if (preparing && now < state_deadline())
        return {};
    log_once("the backend did not take our rings: its state is %s");
    failed_ = true;
    return restart(TRANSOM_XENBUS_WITHDRAW, now);
}

std::optional<Handshake::Step> Handshake::from_connected(Milliseconds now)
{
    if (!failed_ && !backend_left_) {
        // A new backend may have run through its states too fast for us to see, and taken over
        // rings that are in use. Notified, it answers old requests, which breaks the channel.
        if (!connected_rewritten_)
            return {};
        connected_rewritten_ = false;
        return Step{TRANSOM_XENBUS_NOTIFY, ours_};
    }
    // Only a connection that fails early counts as another failure in a row.
    if (!failed_ || now - entered_ > max_backoff)
        backoff_ = 0;
    // One line has said why this connection ended. Waiting for the next needs no other.
    logged_ = failed_;
    old_rings_until_ = now + ring_hold_time;
    return restart(TRANSOM_XENBUS_DISCONNECT, now);
}

Handshake::Step Handshake::restart(transom_xenbus_action action, Milliseconds now)
{
    if (failed_)
        backoff_ = backoff_ == 0 ? min_backoff : earlier(2 * backoff_, max_backoff);
    return enter(backend_is_closing() ? BusState::closed : BusState::reconfiguring, action, now);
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
    failed_ = backend_left_ = connected_rewritten_ = false;
    return {action, state, true};
}

void Handshake::log_once(const char *format)
{
    if (!logged_)
        host_->log(host_, format, name_of(theirs_));
    logged_ = true;
}

// Asking a backend that is being removed for a new connection would hold up the tool stack.
bool Handshake::backend_is_closing() const
{
    return theirs_ == BusState::closing || !online_;
}

} // namespace transom::xen
