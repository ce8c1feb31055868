// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <optional>

#include "core-cxx/xen/types.hpp"

namespace transom::xen {

enum class BusState : std::uint32_t {
    unknown = 0,
    initialising = 1,
    init_wait = 2,
    initialised = 3,
    connected = 4,
    closing = 5,
    closed = 6,
    reconfiguring = 7,
    reconfigured = 8,
};

// A frontend's side of the XenBus handshake. Whatever ends a connection, the way back is the way
// in: Reconfiguring, Initialising, and fresh rings once the backend is in InitWait. It goes by
// where the backend is now, because a watch misses states that are written in a burst.
class Handshake {
public:
    struct Step {
        transom_xenbus_action action;
        BusState state;
    };

    // The pause before a new offer doubles with each failure in a row.
    static constexpr Milliseconds shortest_pause = 100;
    static constexpr Milliseconds longest_pause = 5000;

    // libxenbe leaves Closed only when it sees us change to Initialising. If we are there already,
    // we knock: step out, for long enough to be noticed, and come back.
    static constexpr Milliseconds knock_length = 500;
    static constexpr std::uint8_t most_knocks = 3;

    // A libxenbe backend that has just started maps the rings of any frontend that still looks
    // Connected, and stops watching for good if they have gone. So the rings outlast their
    // connection by this much, or until the next offer.
    static constexpr Milliseconds ring_grace = 2000;

    explicit Handshake(Host &host) : host_(&host) {}

    void backend_changed(BusState state, bool online);
    void fail() { failed_ = true; }
    std::optional<Step> next(Milliseconds now);
    Milliseconds deadline() const;

private:
    std::optional<Step> from_initialising(Milliseconds now);
    std::optional<Step> from_initialised(Milliseconds now);
    std::optional<Step> from_connected(Milliseconds now);
    Step start_again(transom_xenbus_action action, Milliseconds now);
    Step withdraw_old_rings();
    Step enter(BusState state, transom_xenbus_action action, Milliseconds now);
    void complain(const char *format);
    Milliseconds state_deadline() const;
    bool backend_is_leaving() const;

    Host *host_;
    Milliseconds entered_ = 0;
    Milliseconds pause_ = 0;
    Milliseconds old_rings_until_ = never;
    BusState ours_ = BusState::reconfiguring;
    BusState theirs_ = BusState::unknown;
    std::uint8_t knocks_left_ = 0;
    bool knocking_ = false;
    bool online_ = true;
    bool failed_ = false;
    bool backend_left_ = false;
    bool complained_ = false;
};

} // namespace transom::xen
