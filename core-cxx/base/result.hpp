// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <type_traits>

namespace transom {

// Linux's numbers, which are the same on every architecture that we run on. The names are
// in lower case because <errno.h> makes macros of the others.
enum class [[nodiscard]] Errno : int {
    ok = 0,
    eperm = 1,
    enoent = 2,
    eio = 5,
    e2big = 7,
    eagain = 11,
    enomem = 12,
    eacces = 13,
    ebusy = 16,
    eexist = 17,
    enodev = 19,
    einval = 22,
    enospc = 28,
    erange = 34,
    eproto = 71,
    eopnotsupp = 95,
    enotconn = 107,
    etimedout = 110,
};

// Zero or a negative number, as kernel functions return.
constexpr int to_c(Errno error)
{
    return -static_cast<int>(error);
}

// A value, or the reason why there is none. Reading a value that is not there is a bug, and traps.
template <class T, class E = Errno>
class [[nodiscard]] Result {
    static_assert(std::is_trivially_copyable_v<T> && std::is_trivially_copyable_v<E>);

public:
    constexpr Result(const T &value) : value_(value), ok_(true) {}
    constexpr Result(E error) : error_(error) {}

    constexpr explicit operator bool() const { return ok_; }
    constexpr const T &operator*() const
    {
        if (!ok_)
            __builtin_trap();
        return value_;
    }
    constexpr const T *operator->() const { return &**this; }
    constexpr E error() const { return error_; }

private:
    T value_{};
    E error_{};
    bool ok_ = false;
};

} // namespace transom
