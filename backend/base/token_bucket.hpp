// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <algorithm>

#include "backend/base/event_loop.hpp"

namespace transom::backend {

// Earns a token every `interval`, saves up to `burst` of them, and can go into debt.
class TokenBucket {
public:
    TokenBucket(Clock::duration interval, unsigned burst)
        : interval_(interval), savings_(interval * burst)
    {
    }

    void spend(std::size_t tokens)
    {
        paid_until_ = std::max(paid_until_, Clock::now() - savings_) +
                      interval_ * static_cast<Clock::rep>(tokens);
    }

    // How long until the debt is paid.
    [[nodiscard]] Clock::duration delay() const
    {
        return std::max(paid_until_ - Clock::now(), Clock::duration{});
    }

    [[nodiscard]] bool in_debt() const { return delay() != Clock::duration{}; }

private:
    Clock::duration interval_;
    Clock::duration savings_;
    Clock::time_point paid_until_ = Clock::now() - savings_;
};

} // namespace transom::backend
