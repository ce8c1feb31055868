// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/viewer/session.hpp"
#include "backend/vnc/helpers.hpp"
#include "backend/vnc/password_checker.hpp"

namespace transom::backend {

// The daemon's side of one VNC connection: a login, and then a session.
class VncConnection : Pinned {
public:
    // `helper` leads to its transom-vnc. With no `passwords`, every login is accepted.
    // `on_end` may destroy the connection.
    VncConnection(Screen &screen, Inputs &inputs, Fd helper, std::string peer,
                  PasswordChecker *passwords, Callback on_end);

    [[nodiscard]] bool logged_in() const { return session_.has_value(); }
    // The viewer's IP address; empty on a Unix socket.
    [[nodiscard]] const std::string &peer() const { return peer_; }

private:
    void receive_login();
    void answer_login(bool accepted);

    Screen &screen_;
    Inputs &inputs_;
    Fd helper_;
    std::string peer_;
    PasswordChecker *passwords_;
    Callback on_end_;
    std::optional<FdWatch> readable_;
    Timer login_timer_;
    std::shared_ptr<PasswordChecker::Attempt> attempt_;
    std::optional<ViewerSession> session_;
};

} // namespace transom::backend
