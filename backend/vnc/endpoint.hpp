// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <list>

#include "backend/base/socket.hpp"
#include "backend/display/screen_service.hpp"
#include "backend/viewer/session.hpp"
#include "backend/vnc/credentials.hpp"
#include "backend/vnc/tcp_address.hpp"

namespace transom::backend {

class VncEndpoint;

// The VNC options of `transom serve`.
class VncService final : public ScreenService {
public:
    explicit VncService(Inputs &inputs) : inputs_(inputs) {}

    Options options() override;
    void check_options() override;
    std::unique_ptr<ScreenEndpoint> offer(Screen &screen) override;

private:
    friend class VncEndpoint;

    Inputs &inputs_;
    bool disabled_ = false;
    std::optional<TcpAddress> first_tcp_address_;
    VncCredentials credentials_;
};

// One screen's sockets. The first viewer starts a transom-vnc process, which takes over
// accepting until it ends. Encoding, and a fault in it, thus never touch another screen.
class VncEndpoint final : public ScreenEndpoint {
public:
    VncEndpoint(const VncService &service, Screen &screen);

    [[nodiscard]] Words addresses() const override;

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
    std::optional<ViewerSession> session_;
};

} // namespace transom::backend
