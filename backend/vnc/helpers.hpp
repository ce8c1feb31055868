// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <list>
#include <optional>

#include "backend/base/event_loop.hpp"
#include "backend/base/options.hpp"

namespace transom::backend {

// The running transom-vnc processes. Each ends by itself when its socket to the daemon closes.
class VncHelpers : Pinned {
public:
    explicit VncHelpers(EventLoop &loop) : loop_(loop) {}

    // Returns the daemon's end of that socket. If the process dies, the log says how, under
    // `title`.
    Fd start(const std::string &title, Words arguments, const Fd &viewer);

private:
    struct Process {
        Fd pidfd;
        std::optional<FdWatch> ended;
    };

    EventLoop &loop_;
    std::list<Process> processes_;
};

} // namespace transom::backend
