// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <cstdint>

#include "core-cxx/base/result.hpp"

namespace transom::xen {

// A response's status is zero or a negated XEN_Exxx, and those are Linux's numbers. Only the ones
// that describe a refusal pass: EINTR, say, would mean something else to the caller.
constexpr Errno errno_of(std::int32_t status)
{
    constexpr Errno refusals[] = {Errno::ok,     Errno::eperm,  Errno::enoent, Errno::e2big,
                                  Errno::enomem, Errno::eacces, Errno::ebusy,  Errno::eexist,
                                  Errno::einval, Errno::enospc, Errno::erange, Errno::eopnotsupp};
    for (const Errno refusal : refusals) {
        if (status == to_c(refusal))
            return refusal;
    }
    return Errno::eio;
}

constexpr const char *describe(Errno error)
{
    switch (error) {
    case Errno::eperm:
    case Errno::eacces:
        return "not permitted";
    case Errno::enoent:
        return "no such object";
    case Errno::e2big:
    case Errno::erange:
        return "out of range";
    case Errno::enomem:
        return "out of memory";
    case Errno::ebusy:
        return "busy";
    case Errno::eexist:
        return "it exists already";
    case Errno::einval:
        return "invalid argument";
    case Errno::enospc:
        return "over the limit";
    case Errno::eopnotsupp:
        return "not supported";
    default:
        return "I/O error";
    }
}

} // namespace transom::xen
