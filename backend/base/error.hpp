// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <cerrno>
#include <cstring>
#include <stdexcept>

#include "backend/base/text.hpp"

namespace transom::backend {

// The message is for the operator. The code, an errno, is what a frontend is answered with.
class Error : public std::runtime_error {
public:
    template <class... Parts>
    explicit Error(int code, const Parts &...message)
        : std::runtime_error(text(message...)), code_(code)
    {
    }

    [[nodiscard]] int code() const { return code_; }

private:
    int code_;
};

// For a call that has just failed and set errno.
template <class... Parts>
[[noreturn]] void throw_errno(const Parts &...action)
{
    const int code = errno ? errno : EIO;
    throw Error(code, action..., ": ", std::strerror(code));
}

} // namespace transom::backend
