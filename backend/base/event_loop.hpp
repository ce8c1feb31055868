// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// One loop serves all guests, so nothing is locked and nothing may block: that is what SideThread
// is for. A callback may destroy any watch or timer of its loop, its own included.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <map>

#include "backend/base/fd.hpp"
#include "backend/base/pinned.hpp"

namespace transom::backend {

using Clock = std::chrono::steady_clock;
using Callback = std::function<void()>;
using namespace std::chrono_literals;

class Timer;

class EventLoop : Pinned {
public:
    EventLoop();

    // Sleeps until something is due, and runs it.
    void turn();

private:
    friend class FdWatch;
    friend class Timer;
    using Timers = std::multimap<Clock::time_point, Timer *>;

    [[nodiscard]] int milliseconds_to_sleep() const;

    Fd epoll_;
    // Keyed by a number that is never used again, which a descriptor is not.
    std::map<std::uint64_t, Callback> watches_;
    std::uint64_t next_watch_ = 0;
    Timers timers_;
};

// Calls back for as long as the descriptor is readable or hung up. Destroy it before closing that.
class FdWatch : Pinned {
public:
    FdWatch(EventLoop &loop, int fd, Callback on_readable);
    ~FdWatch();

private:
    EventLoop &loop_;
    int fd_;
    std::uint64_t id_;
};

// Fires once for each start.
class Timer : Pinned {
public:
    Timer(EventLoop &loop, Callback on_expiry);
    ~Timer() { stop(); }

    // Replaces an earlier start. With no delay it fires after the others have had their turn.
    void start(Clock::duration delay = {});
    void stop();
    [[nodiscard]] bool running() const { return entry_ != loop_.timers_.end(); }

private:
    friend class EventLoop;

    EventLoop &loop_;
    Callback on_expiry_;
    EventLoop::Timers::iterator entry_;
};

} // namespace transom::backend
