// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <deque>
#include <mutex>
#include <thread>

#include "backend/base/event_loop.hpp"

namespace transom::backend {

// Takes callbacks from any thread, and runs them in order on one loop.
class Mailbox : Pinned {
public:
    explicit Mailbox(EventLoop &loop);

    void post(Callback callback);
    // Drops what is waiting, and all that comes later.
    void close();

private:
    void run_one();

    std::mutex mutex_;
    std::deque<Callback> waiting_;
    bool closed_ = false;
    Fd count_;
    FdWatch watch_;
};

// A second event loop, for calls that may block. The main loop never waits for it, except to end.
class SideThread : Pinned {
public:
    explicit SideThread(EventLoop &main);
    ~SideThread() { finish(); }

    // Waits until all that has been posted is done, and ends the thread. It calls main no more.
    void finish();

    // Its watches and timers belong to the side thread.
    [[nodiscard]] EventLoop &loop() { return loop_; }
    void post(Callback callback) { to_side_.post(std::move(callback)); }
    // From the side thread, which blocks meanwhile: the callback may use the data of both.
    void call_main(const Callback &callback);

private:
    EventLoop loop_;
    Mailbox to_side_{loop_};
    Mailbox to_main_;
    bool ending_ = false;
    std::thread thread_;
};

} // namespace transom::backend
