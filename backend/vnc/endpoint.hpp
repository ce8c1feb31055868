// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <list>

#include "backend/base/socket.hpp"
#include "backend/vnc/credentials.hpp"
#include "backend/vnc/session.hpp"
#include "backend/vnc/tcp_address.hpp"

namespace transom::backend {

class VncEndpoint;

// The VNC options of `transom serve`.
class VncService : Pinned {
public:
    explicit VncService(Inputs &inputs) : inputs_(inputs) {}

    Options options();
    void check_options() const;

    // Null if VNC is turned off.
    std::unique_ptr<VncEndpoint> offer(Device &display, Screen &screen, std::size_t connector);

private:
    friend class VncEndpoint;

    Inputs &inputs_;
    bool disabled_ = false;
    std::optional<TcpAddress> first_tcp_address_;
    VncCredentials credentials_;
};

// One screen's sockets. The first viewer starts a transom-vnc process, which takes over
// accepting until it ends. Encoding, and a fault in it, thus never touch another screen.
class VncEndpoint : Pinned {
public:
    VncEndpoint(const VncService &service, Device &display, Screen &screen, std::size_t connector);

    [[nodiscard]] Words addresses() const;

private:
    void listen_on_tcp(TcpAddress address);
    [[nodiscard]] std::vector<int> listeners() const;
    void await_viewer();
    void start_session();
    void end_session();
    void turn_viewers_away(const std::string &cause);

    const VncService &service_;
    Device &display_;
    Screen &screen_;
    std::size_t connector_;
    UnixListener unix_listener_;
    Fd tcp_listener_;
    std::string tcp_name_;
    std::list<FdWatch> connecting_;
    std::optional<VncSession> session_;
};

} // namespace transom::backend
