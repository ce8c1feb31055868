// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/commands/control.hpp"

namespace transom::backend {

// Leases one connector, with a CRTC and its planes, so that a viewer can reach no other monitor.
//
// A card has one master, and its leases last only as long as that file is open. So the brokers of a
// card share the file: each offers it on a socket, and a new one asks those before it opens the
// card.
class MonitorLease : Pinned {
public:
    explicit MonitorLease(EventLoop &loop) : loop_(loop) {}

    // `monitor` is as for --monitor. The reply has the lease, and the connector's name.
    Reply take(const std::string &monitor);

private:
    EventLoop &loop_;
    Fd master_;
    std::optional<ControlServer> offer_;
};

} // namespace transom::backend
