// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/vnc/connection.hpp"

#include "backend/base/socket.hpp"
#include "backend/vnc/helper_protocol.hpp"

namespace transom::backend {
namespace {

// A person checks the certificate and types the password in this time.
constexpr auto login_timeout = 120s;

} // namespace

VncConnection::VncConnection(Screen &screen, Inputs &inputs, Fd helper, std::string peer,
                             PasswordChecker *passwords, Callback on_end)
    : screen_(screen), inputs_(inputs), helper_(std::move(helper)), peer_(std::move(peer)),
      passwords_(passwords), on_end_(std::move(on_end)),
      login_timer_(screen.display().loop(), on_end_)
{
    readable_.emplace(screen.display().loop(), helper_.get(), [this] { receive_login(); });
    login_timer_.start(login_timeout);
}

void VncConnection::receive_login()
{
    const auto packet = receive_packet(helper_.get());
    if (!packet || !packet->bytes.starts_with(login_tag) || attempt_)
        return Callback{on_end_}();
    if (!passwords_)
        return answer_login(true);

    attempt_ = std::make_shared<PasswordChecker::Attempt>();
    attempt_->password = packet->bytes.substr(1);
    attempt_->on_wrong = [this] {
        screen_.display().log("a viewer gave a wrong password, from ", peer_);
    };
    attempt_->on_result = [this](bool right) { answer_login(right); };
    passwords_->submit(attempt_);
}

// A process that is refused tells its viewer, and then ends.
void VncConnection::answer_login(bool accepted)
{
    send_packet(helper_.get(), accepted ? login_accepted : login_refused);
    if (!accepted)
        return;
    readable_.reset();
    attempt_.reset();
    session_.emplace(screen_, inputs_, ViewerSession::Origin::remote, std::move(helper_), on_end_);
    login_timer_.stop();
}

} // namespace transom::backend
