// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The socket on which the other commands question `transom serve`: one packet each way.
#pragma once

#include <list>
#include <memory>

#include "backend/base/event_loop.hpp"
#include "backend/base/memory_file.hpp"
#include "backend/base/options.hpp"
#include "backend/base/socket.hpp"

namespace transom::backend {

// What is large travels as memory, so a slow reader never holds up the daemon.
struct Reply {
    std::string summary;
    std::unique_ptr<MemoryFile> contents = {};
    // In place of contents: a socket or a device.
    Fd descriptor = {};

    static Reply with_contents(std::string summary, std::span<const std::byte> contents);
};

using Answerer = std::function<Reply(const Words &question)>;

// These two throw what the other half threw.
Reply ask(const Fd &socket, const Words &question);
Reply ask_daemon(const Words &question);
// False if the other end has gone.
bool answer_question(const Fd &socket, const Answerer &answerer);

std::string control_socket_path();

class ControlServer : Pinned {
public:
    ControlServer(EventLoop &loop, std::string path, Answerer answerer);

private:
    struct Client {
        Fd socket;
        std::optional<FdWatch> readable;
    };

    void accept_client();

    EventLoop &loop_;
    Answerer answerer_;
    UnixListener listener_;
    FdWatch connecting_;
    std::list<Client> clients_;
};

} // namespace transom::backend
