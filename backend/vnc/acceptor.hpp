// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <optional>

#include "backend/base/token_bucket.hpp"

namespace transom::backend {

// Accepts connections at a limited rate, since each starts a process. The rest wait their turn.
class Acceptor : Pinned {
public:
    using Handler = std::function<void(const Fd &connection)>;

    // The listener must outlive it.
    Acceptor(EventLoop &loop, int listener, Handler handler);

private:
    void watch();
    void accept_one();

    EventLoop &loop_;
    int listener_;
    Handler handler_;
    TokenBucket rate_{100ms, 32};
    std::optional<FdWatch> readable_;
    Timer resume_timer_;
};

} // namespace transom::backend
