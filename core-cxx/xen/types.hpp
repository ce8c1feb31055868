// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <cstddef>
#include <cstdint>

#include "core-cxx/xen/xen.h"

namespace transom::xen {

// Xen's page, whatever the size of the guest's own.
inline constexpr std::size_t page_size = 4096;

constexpr std::size_t pages_for(std::size_t bytes)
{
    return (bytes + page_size - 1) / page_size;
}

enum class GrantRef : std::uint32_t { none = 0 };
enum class RequestId : std::uint16_t {};

using Milliseconds = std::uint64_t;
inline constexpr Milliseconds never = TRANSOM_XEN_NEVER;

constexpr Milliseconds earlier(Milliseconds one, Milliseconds other)
{
    return one < other ? one : other;
}

using Host = transom_xen_host;
using Outcome = transom_xen_outcome;
using Rings = transom_xen_rings;

} // namespace transom::xen
