// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/base/side_thread.hpp"

#include <future>
#include <sys/eventfd.h>

#include "backend/base/error.hpp"

namespace transom::backend {
namespace {

Fd make_counter()
{
    Fd counter(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK | EFD_SEMAPHORE));
    if (!counter)
        throw_errno("cannot create an eventfd");
    return counter;
}

} // namespace

Mailbox::Mailbox(EventLoop &loop)
    : count_(make_counter()), watch_(loop, count_.get(), [this] { run_one(); })
{
}

void Mailbox::post(Callback callback)
{
    std::unique_lock lock(mutex_);
    if (closed_)
        return;
    waiting_.push_back(std::move(callback));
    lock.unlock();
    eventfd_write(count_.get(), 1);
}

void Mailbox::close()
{
    const std::scoped_lock lock(mutex_);
    closed_ = true;
    waiting_.clear();
}

void Mailbox::run_one()
{
    eventfd_t one = 0;
    std::unique_lock lock(mutex_);
    if (eventfd_read(count_.get(), &one) || waiting_.empty())
        return;
    const Callback callback = std::move(waiting_.front());
    waiting_.pop_front();
    lock.unlock();
    callback();
}

SideThread::SideThread(EventLoop &main)
    : to_main_(main), thread_([this] {
          while (!ending_)
              loop_.turn();
      })
{
}

void SideThread::finish()
{
    if (!thread_.joinable())
        return;
    to_main_.close();
    post([this] { ending_ = true; });
    thread_.join();
}

void SideThread::call_main(const Callback &callback)
{
    // The promise is broken, which ends the wait, once the message has been run or dropped.
    auto promise = std::make_shared<std::promise<void>>();
    const std::future<void> done = promise->get_future();
    to_main_.post([&callback, promise = std::move(promise)] { callback(); });
    done.wait();
}

} // namespace transom::backend
