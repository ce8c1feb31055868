// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <type_traits>

namespace transom {

// Linux's numbers, which are the same on every architecture that we run on.
enum class [[nodiscard]] Errno : int {
    ok = 0,
    not_permitted = 1,
    no_entry = 2,
    io = 5,
    too_big = 7,
    again = 11,
    no_memory = 12,
    access = 13,
    busy = 16,
    exists = 17,
    no_device = 19,
    invalid = 22,
    no_space = 28,
    range = 34,
    protocol = 71,
    not_supported = 95,
    not_connected = 107,
    timed_out = 110,
};

// Zero or a negative number, as kernel functions return.
constexpr int to_c(Errno error)
{
    return -static_cast<int>(error);
}

// A value, or the reason why there is none.
template <class T, class E = Errno>
class [[nodiscard]] Result {
    static_assert(std::is_trivially_copyable_v<T> && std::is_trivially_copyable_v<E>);

public:
    constexpr Result(const T &value) : value_(value), ok_(true) {}
    constexpr Result(E error) : error_(error) {}

    constexpr explicit operator bool() const { return ok_; }
    constexpr const T &operator*() const { return value_; }
    constexpr const T *operator->() const { return &value_; }
    constexpr E error() const { return error_; }

private:
    T value_{};
    E error_{};
    bool ok_ = false;
};

} // namespace transom
