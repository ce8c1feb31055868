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
    std::unique_ptr<MemoryFile> contents;

    static Reply with_contents(std::string summary, std::span<const std::byte> contents);
};

// Throws what the daemon's half threw.
Reply ask_daemon(const Words &question);

class ControlServer : Pinned {
public:
    using Handler = std::function<Reply(const Words &question)>;

    ControlServer(EventLoop &loop, Handler handler);

private:
    struct Client {
        Fd socket;
        std::optional<FdWatch> readable;
    };

    void accept_client();
    void answer(int socket);

    EventLoop &loop_;
    Handler handler_;
    UnixListener listener_;
    FdWatch connecting_;
    std::list<Client> clients_;
};

} // namespace transom::backend
