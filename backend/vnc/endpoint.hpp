// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <list>
#include <set>

#include "backend/base/session_list.hpp"
#include "backend/base/socket.hpp"
#include "backend/display/screen_service.hpp"
#include "backend/vnc/acceptor.hpp"
#include "backend/vnc/connection.hpp"
#include "backend/vnc/name_link.hpp"
#include "backend/vnc/settings.hpp"

namespace transom::backend {

class VncEndpoint;

// What all screens share.
struct VncContext : Pinned {
    VncContext(EventLoop &loop, const VncSettings &chosen, Inputs &all_inputs);

    const VncSettings &settings;
    Inputs &inputs;
    VncHelpers helpers;
    PasswordChecker passwords;
    std::set<VncEndpoint *> endpoints;
    // Started when a name or a port becomes free: a guest's successor may be waiting for it.
    Timer reclaim_timer;
};

// One screen's addresses and connections. Each connection gets a transom-vnc process of its own,
// so whatever a viewer sends can cost it only that.
class VncEndpoint final : public ScreenEndpoint {
public:
    VncEndpoint(std::shared_ptr<VncContext> context, Screen &screen);
    ~VncEndpoint() override;

    [[nodiscard]] Words addresses() const override;

private:
    friend struct VncContext;

    struct TcpListener {
        TcpListener(VncEndpoint &endpoint, TcpAddress chosen);

        TcpAddress address;
        Fd fd;
        Acceptor acceptor;
    };

    void follow_name();
    // Takes the link and the port that it lacks. Returns what stands in the way.
    Words claim_addresses();
    [[nodiscard]] std::optional<std::uint16_t> fixed_port() const;
    void listen_on_free_port(TcpAddress address);

    void add_connection(const Fd &viewer, const std::string &peer);
    void make_room(bool tcp);

    std::shared_ptr<VncContext> context_;
    Screen &screen_;
    Device &display_;
    std::string suffix_; // -DISPLAY-CONNECTOR
    std::string socket_name_;
    UnixListener unix_listener_;
    Acceptor unix_acceptor_;
    std::optional<TcpListener> tcp_;
    std::optional<std::string> name_;
    std::optional<NameLink> link_;
    StoreWatch name_watch_;
    SessionList<VncConnection> connections_;
};

} // namespace transom::backend
