// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <optional>

#include "core-cxx/base/result.hpp"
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

// A frontend's side of the XenBus handshake. Whatever ends a connection, the next one starts as the
// first did: Reconfiguring, Initialising, and fresh rings once the backend is in InitWait. It goes
// by the backend's present state, because a watch misses states that are written in a burst.
class Handshake {
public:
    struct Step {
        transom_xenbus_action action;
        BusState state;
        bool state_is_new = false;
    };

    struct Version {
        // 0 if the backend names none.
        Result<std::uint32_t> number;
        // What is wrong with the node, unless the last offer failed for the same reason.
        const char *problem = nullptr;
    };

    // The delay before a new offer doubles with each failure in a row.
    static constexpr Milliseconds min_backoff = 100;
    static constexpr Milliseconds max_backoff = 5000;

    // libxenbe leaves Closed only when it sees us change to Initialising. If we are there already,
    // we toggle: Reconfiguring, for long enough to be noticed, and Initialising again.
    static constexpr Milliseconds toggle_length = 500;
    static constexpr std::uint8_t max_toggles = 3;

    // A libxenbe backend that has just started maps the rings of any frontend that still looks
    // Connected, and stops watching for good if they have gone. So the rings outlast their
    // connection by this much, or until the next offer.
    static constexpr Milliseconds ring_hold_time = 2000;

    Handshake(Host &host, std::uint32_t version) : host_(&host), highest_version_(version) {}

    void backend_changed(BusState state, bool online);
    void fail() { failed_ = true; }
    std::optional<Step> next(Milliseconds now);
    Milliseconds deadline() const;

    // The two halves of an offer. `versions` is null if the backend has no such node.
    Version choose_version(const char *versions);
    // Returns whether the error is one to log.
    bool offer_ended(int error);

private:
    std::optional<Step> from_initialising(Milliseconds now);
    std::optional<Step> from_initialised(Milliseconds now);
    std::optional<Step> from_connected(Milliseconds now);
    Step restart(transom_xenbus_action action, Milliseconds now);
    Step withdraw_old_rings();
    Step enter(BusState state, transom_xenbus_action action, Milliseconds now);
    void log_once(const char *format);
    Milliseconds state_deadline() const;
    bool backend_is_closing() const;

    Host *host_;
    Milliseconds entered_ = 0;
    Milliseconds backoff_ = 0;
    Milliseconds old_rings_until_ = never;
    std::uint32_t highest_version_;
    int offer_error_ = 0;
    BusState ours_ = BusState::reconfiguring;
    BusState theirs_ = BusState::unknown;
    std::uint8_t toggles_left_ = 0;
    bool toggling_ = false;
    bool online_ = true;
    bool failed_ = false;
    bool backend_left_ = false;
    bool connected_rewritten_ = false;
    bool logged_ = false;
};

} // namespace transom::xen
