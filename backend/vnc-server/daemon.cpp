// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/vnc-server/daemon.hpp"

#include <poll.h>
#include <thread>

#include "backend/base/error.hpp"
#include "backend/base/socket.hpp"
#include "backend/vnc-server/stream.hpp"
#include "backend/vnc/helper_protocol.hpp"

namespace transom::backend {
namespace {

Packet next_packet()
{
    auto packet = receive_packet(daemon_descriptor);
    if (!packet)
        throw Disconnected();
    return std::move(*packet);
}

} // namespace

void exit_with_daemon()
{
    std::thread([] {
        pollfd hang_up{daemon_descriptor, POLLRDHUP, 0};
        TEMP_FAILURE_RETRY(poll(&hang_up, 1, -1));
        _exit(0);
    }).detach();
}

bool log_in(const std::string &password)
{
    SocketStream(daemon_descriptor).write(login_tag + password);
    return next_packet().bytes == login_accepted;
}

void tell_daemon(const FromViewer &message)
{
    SocketStream(daemon_descriptor).write(encode_packet(message));
}

std::pair<ToViewer, Fd> receive_from_daemon()
{
    Packet packet = next_packet();
    const auto message = decode_packet<ToViewer>(packet.bytes);
    if (!message)
        throw Error(EPROTO, "the daemon is of another version; restart it");
    return {*message, std::move(packet.attachment)};
}

} // namespace transom::backend
