// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/commands/control.hpp"

#include <sys/socket.h>

#include "backend/base/error.hpp"
#include "backend/base/runtime_directory.hpp"

namespace transom::backend {
namespace {

// The first byte of a reply.
constexpr char succeeded = '+';
constexpr char succeeded_with_descriptor = '=';
constexpr char failed = '-';

constexpr std::size_t most_clients = 64;
constexpr timeval reply_timeout{.tv_sec = 30, .tv_usec = 0};

Fd connect_to_daemon()
try {
    return connect_unix(control_socket_path(), SOCK_SEQPACKET);
} catch (const Error &error) {
    throw Error(error.code(), error.what(),
                error.code() == EACCES
                    ? "; run this as root"
                    : "; start the daemon with `systemctl start transom` or `transom serve`");
}

} // namespace

Reply Reply::with_contents(std::string summary, std::span<const std::byte> contents)
{
    Reply reply{std::move(summary), std::make_unique<MemoryFile>(contents.size())};
    std::copy(contents.begin(), contents.end(), reply.contents->bytes().begin());
    return reply;
}

std::string control_socket_path()
{
    return runtime_directory() + "/control";
}

Reply ask(const Fd &socket, const Words &question)
{
    std::string joined;
    for (const std::string &word : question)
        joined += word + '\0';
    joined.pop_back();
    if (!send_packet(socket.get(), joined))
        throw_errno("cannot reach the daemon");

    auto packet = receive_packet(socket.get());
    if (!packet)
        throw Error(ETIMEDOUT, "the daemon ended, or did not answer in ", reply_timeout.tv_sec,
                    " seconds; see `systemctl status transom`");
    Reply reply{packet->bytes.substr(1)};
    if (packet->bytes.front() == succeeded_with_descriptor)
        reply.descriptor = std::move(packet->attachment);
    else if (packet->bytes.front() != succeeded)
        throw Error(EINVAL, reply.summary);
    else if (packet->attachment)
        reply.contents = std::make_unique<MemoryFile>(std::move(packet->attachment));
    return reply;
}

Reply ask_daemon(const Words &question)
{
    const Fd socket = connect_to_daemon();
    setsockopt(socket.get(), SOL_SOCKET, SO_RCVTIMEO, &reply_timeout, sizeof(reply_timeout));
    return ask(socket, question);
}

bool answer_question(const Fd &socket, const Answerer &answerer)
{
    const auto packet = receive_packet(socket.get());
    if (!packet)
        return false;
    try {
        const Reply reply = answerer(split(packet->bytes, '\0'));
        send_packet(socket.get(),
                    (reply.descriptor ? succeeded_with_descriptor : succeeded) + reply.summary,
                    reply.contents ? reply.contents->fd() : reply.descriptor.get());
    } catch (const std::exception &error) {
        send_packet(socket.get(), failed + std::string(error.what()));
    }
    return true;
}

ControlServer::ControlServer(EventLoop &loop, std::string path, Answerer answerer)
    : loop_(loop), answerer_(std::move(answerer)), listener_(std::move(path), SOCK_SEQPACKET),
      connecting_(loop, listener_.fd(), [this] { accept_client(); })
{
}

void ControlServer::accept_client()
{
    Fd socket(accept4(listener_.fd(), nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK));
    if (!socket)
        return;
    if (clients_.size() == most_clients)
        clients_.pop_front();

    const auto client = clients_.emplace(clients_.end());
    client->socket = std::move(socket);
    client->readable.emplace(loop_, client->socket.get(), [this, client] {
        answer_question(client->socket, answerer_);
        clients_.erase(client);
    });
}

} // namespace transom::backend
