// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Stands in, at link time, for Xen's libraries, epoll and the clock, so that the daemon's own code
// runs unchanged in one process, in no time, and touches nothing outside it.
#pragma once

#include <array>
#include <map>
#include <set>

#include "backend/base/event_loop.hpp"
#include "backend/xen/abi.hpp"
#include "tests/fuzz/backend/mock_store.hpp"

namespace transom::test {

class MockXen {
public:
    // The guest has granted those from 1 on.
    static constexpr grant_ref_t grants = 8;

    MockXen() { current = this; }
    ~MockXen() { current = nullptr; }

    void notify_backend();

    // Until nothing is left to do within that time.
    void run(backend::EventLoop &loop, backend::Clock::duration time);

    template <class T>
    T &page(grant_ref_t grant)
    {
        return *reinterpret_cast<T *>(pages_.at(grant).data());
    }

    // The rest is for the stand-ins, and for checking what the daemon holds.
    static inline MockXen *current = nullptr;

    MockStore store;
    std::set<xenevtchn_handle *> channels;
    std::map<int, std::uint64_t> polled;
    int channels_opened = 0;
    std::size_t mapped_pages = 0;
    bool out_of_grants = false;

    backend::Clock::time_point now{std::chrono::hours(1)};
    backend::Clock::time_point wake_by;
    bool idle = false;

private:
    alignas(64) std::array<std::array<std::byte, backend::page_size>, grants> pages_{};
};

} // namespace transom::test
