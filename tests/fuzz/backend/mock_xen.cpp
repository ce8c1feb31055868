// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include "tests/fuzz/backend/mock_xen.hpp"

#include <cstdlib>
#include <cstring>
#include <sys/epoll.h>

#include "tests/fuzz/fuzzer.hpp"

using transom::backend::Clock;
using transom::backend::page_size;
using transom::test::MockStore;
using transom::test::MockXen;

struct xenevtchn_handle {
    int fd;
    bool pending = false, masked = false;
};

namespace {

constexpr int epoll_fd = MockStore::fd - 1;

MockXen &xen()
{
    return *MockXen::current;
}

template <class Result>
Result failure(int cause, Result result)
{
    errno = cause;
    return result;
}

bool is_readable(int fd)
{
    for (const xenevtchn_handle *channel : xen().channels)
        if (channel->fd == fd)
            return channel->pending && !channel->masked;
    return fd == MockStore::fd && !xen().store.fired.empty();
}

} // namespace

void MockXen::notify_backend()
{
    for (xenevtchn_handle *channel : channels)
        channel->pending = true;
}

void MockXen::run(backend::EventLoop &loop, Clock::duration time)
{
    wake_by = now + time;
    idle = false;
    for (int turns = 0; !idle; turns++) {
        EXPECT(turns < 10000);
        loop.turn();
    }
}

// NOLINTBEGIN(bugprone-reserved-identifier): the linker's --wrap chooses these names
extern "C" {

// std::chrono::steady_clock::now(), whose result is its count. Time never quite stands still.
Clock::rep __wrap__ZNSt6chrono3_V212steady_clock3nowEv()
{
    return MockXen::current ? (xen().now += Clock::duration(1)).time_since_epoch().count() : 0;
}

int __wrap_fputs(const char *line, FILE *)
{
    EXPECT(std::strchr(line, '\n') == line + std::strlen(line) - 1);
    return 0;
}

int __wrap_epoll_create1(int)
{
    return epoll_fd;
}

int __wrap_epoll_ctl(int, int operation, int fd, epoll_event *event)
{
    if (operation == EPOLL_CTL_ADD)
        xen().polled[fd] = event->data.u64;
    else
        EXPECT_EQ(xen().polled.erase(fd), 1);
    return 0;
}

int __wrap_epoll_wait(int, epoll_event *events, int room, int milliseconds)
{
    int count = 0;

    for (const auto &[fd, id] : xen().polled)
        if (count < room && is_readable(fd))
            events[count++] = {EPOLLIN, {.u64 = id}};
    if (count == 0 && milliseconds != 0) {
        const auto due = xen().now + std::chrono::milliseconds(milliseconds);
        xen().idle = milliseconds < 0 || due > xen().wake_by;
        xen().now = xen().idle ? std::max(xen().now, xen().wake_by) : due;
    }
    return count;
}
// NOLINTEND(bugprone-reserved-identifier)

xenevtchn_handle *xenevtchn_open(xentoollog_logger *, unsigned)
{
    const int fd = MockStore::fd + ++xen().channels_opened;
    return *xen().channels.insert(new xenevtchn_handle{fd}).first;
}

int xenevtchn_close(xenevtchn_handle *channel)
{
    EXPECT_EQ(xen().channels.erase(channel), 1);
    delete channel;
    return 0;
}

int xenevtchn_fd(xenevtchn_handle *channel)
{
    return channel->fd;
}

int xenevtchn_bind_interdomain(xenevtchn_handle *, std::uint32_t, evtchn_port_t port)
{
    return port > 0 && port < 16 ? 1 : failure(EINVAL, -1);
}

int xenevtchn_notify(xenevtchn_handle *, evtchn_port_t)
{
    return 0;
}

int xenevtchn_pending(xenevtchn_handle *channel)
{
    channel->pending = false;
    channel->masked = true;
    return 1;
}

int xenevtchn_unmask(xenevtchn_handle *channel, evtchn_port_t)
{
    channel->masked = false;
    return 0;
}

xengnttab_handle *xengnttab_open(xentoollog_logger *, unsigned)
{
    return reinterpret_cast<xengnttab_handle *>(&xen());
}

int xengnttab_close(xengnttab_handle *)
{
    return 0;
}

// Only a single page is really shared. Buffers are blocks of their own, whose ends ASan guards.
void *xengnttab_map_domain_grant_refs(xengnttab_handle *, std::uint32_t count, std::uint32_t,
                                      std::uint32_t *refs, int)
{
    const auto is_granted = [](grant_ref_t ref) { return ref > 0 && ref < MockXen::grants; };

    if (xen().out_of_grants || !std::all_of(refs, refs + count, is_granted))
        return failure(EINVAL, nullptr);
    xen().mapped_pages += count;
    return count == 1 ? &xen().page<std::byte>(*refs) : std::calloc(count, page_size);
}

int xengnttab_unmap(xengnttab_handle *, void *address, std::uint32_t count)
{
    xen().mapped_pages -= count;
    if (count != 1)
        std::free(address);
    return 0;
}

xengntshr_handle *xengntshr_open(xentoollog_logger *logger, unsigned flags)
{
    return xengnttab_open(logger, flags);
}

int xengntshr_close(xengntshr_handle *)
{
    return 0;
}

void *xengntshr_share_pages(xengntshr_handle *, std::uint32_t, int count, std::uint32_t *refs, int)
{
    if (xen().out_of_grants)
        return failure(ENOSPC, nullptr);
    std::fill_n(refs, count, MockXen::grants - 1);
    xen().mapped_pages += count;
    return std::calloc(count, page_size);
}

int xengntshr_unshare(xengntshr_handle *, void *address, std::uint32_t count)
{
    xen().mapped_pages -= count;
    std::free(address);
    return 0;
}

} // extern "C"
