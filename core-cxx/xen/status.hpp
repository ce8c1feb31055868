// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <cstdint>

#include "core-cxx/base/result.hpp"

namespace transom::xen {

// A response's status is zero or a negated XEN_Exxx, and those are Linux's numbers. Only the ones
// that describe a refusal pass: EINTR, say, would mean something else to the caller.
constexpr Errno errno_of(std::int32_t status)
{
    constexpr Errno refusals[] = {Errno::ok,       Errno::not_permitted, Errno::no_entry,
                                  Errno::too_big,  Errno::no_memory,     Errno::access,
                                  Errno::busy,     Errno::exists,        Errno::invalid,
                                  Errno::no_space, Errno::range,         Errno::not_supported};
    for (const Errno refusal : refusals) {
        if (status == to_c(refusal))
            return refusal;
    }
    return Errno::io;
}

constexpr const char *describe(Errno error)
{
    switch (error) {
    case Errno::not_permitted:
    case Errno::access:
        return "not permitted";
    case Errno::no_entry:
        return "no such object";
    case Errno::too_big:
    case Errno::range:
        return "out of range";
    case Errno::no_memory:
        return "out of memory";
    case Errno::busy:
        return "busy";
    case Errno::exists:
        return "it exists already";
    case Errno::invalid:
        return "invalid argument";
    case Errno::no_space:
        return "over the limit";
    case Errno::not_supported:
        return "not supported";
    default:
        return "I/O error";
    }
}

} // namespace transom::xen
