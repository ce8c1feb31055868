// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/base/event_loop.hpp"

#include <array>
#include <sys/epoll.h>

#include "backend/base/error.hpp"
#include "backend/base/log.hpp"

namespace transom::backend {
namespace {

// One failure must not end every guest's display.
void run_callback(const Callback &callback)
{
    try {
        // A copy, because the callback may destroy its owner.
        Callback{callback}();
    } catch (const std::exception &error) {
        log(error.what());
    }
}

} // namespace

EventLoop::EventLoop() : epoll_(epoll_create1(EPOLL_CLOEXEC))
{
    if (!epoll_)
        throw_errno("cannot create the event loop");
}

int EventLoop::milliseconds_to_sleep() const
{
    if (timers_.empty())
        return -1;
    const auto left = std::max(timers_.begin()->first - Clock::now(), Clock::duration{});
    return static_cast<int>(std::chrono::ceil<std::chrono::milliseconds>(left).count());
}

void EventLoop::turn()
{
    std::array<epoll_event, 64> events;
    const int count =
        epoll_wait(epoll_.get(), events.data(), events.size(), milliseconds_to_sleep());
    if (count < 0 && errno != EINTR)
        throw_errno("cannot wait for events");

    for (int i = 0; i < count; i++) {
        const std::uint64_t id = events[i].data.u64;
        if (const auto watch = watches_.find(id); watch != watches_.end())
            run_callback(watch->second);
    }

    const auto now = Clock::now();
    while (!timers_.empty() && timers_.begin()->first < now) {
        Timer &timer = *timers_.begin()->second;
        timer.stop();
        run_callback(timer.on_expiry_);
    }
}

FdWatch::FdWatch(EventLoop &loop, int fd, Callback on_readable)
    : loop_(loop), fd_(fd), id_(loop.next_watch_++)
{
    epoll_event event{.events = EPOLLIN, .data = {.u64 = id_}};
    if (epoll_ctl(loop_.epoll_.get(), EPOLL_CTL_ADD, fd_, &event))
        throw_errno("cannot watch a descriptor");
    loop_.watches_[id_] = std::move(on_readable);
}

FdWatch::~FdWatch()
{
    epoll_ctl(loop_.epoll_.get(), EPOLL_CTL_DEL, fd_, nullptr);
    loop_.watches_.erase(id_);
}

Timer::Timer(EventLoop &loop, Callback on_expiry)
    : loop_(loop), on_expiry_(std::move(on_expiry)), entry_(loop.timers_.end())
{
}

void Timer::start(Clock::duration delay)
{
    stop();
    entry_ = loop_.timers_.emplace(Clock::now() + delay, this);
}

void Timer::stop()
{
    if (running())
        loop_.timers_.erase(std::exchange(entry_, loop_.timers_.end()));
}

} // namespace transom::backend
