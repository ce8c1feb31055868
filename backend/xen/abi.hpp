// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Include this before any of Xen's protocol headers: their ring macros expect these barriers.
#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>

#define __XEN_TOOLS__ 1 // NOLINT(bugprone-reserved-identifier): Xen's switch for the current ABI
#define xen_mb() std::atomic_thread_fence(std::memory_order_seq_cst)
#define xen_rmb() std::atomic_thread_fence(std::memory_order_acquire)
#define xen_wmb() std::atomic_thread_fence(std::memory_order_release)

extern "C" {
#include <xenevtchn.h>
#include <xengnttab.h>
#include <xenstore.h>

#include <xen/io/ring.h>
#include <xen/io/xenbus.h>
}

namespace transom::backend {

// Xen's page, in which grants are counted.
inline constexpr std::size_t page_size = 4096;

constexpr std::size_t pages_for(std::uint64_t bytes)
{
    return (bytes + page_size - 1) / page_size;
}

// For a field of a shared page: the compiler may not fetch it a second time after it was checked.
template <class T>
T read_once(const T &shared)
{
    return *static_cast<const volatile T *>(&shared);
}

// Xen's libraries would print their own version of each failure, at the rate that a guest chooses.
xentoollog_logger *silent_logger();

} // namespace transom::backend
