// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <deque>
#include <memory>

#include "backend/base/event_loop.hpp"
#include "backend/vnc/credentials.hpp"

namespace transom::backend {

// Checks all connections' passwords in turn, and pauses after each wrong one. So neither opening
// many connections nor hanging up early makes guessing any faster.
class PasswordChecker : Pinned {
public:
    struct Attempt {
        std::string password;
        // Called as soon as it is known, for the log.
        Callback on_wrong;
        // It may destroy the attempt.
        std::function<void(bool right)> on_result;
    };

    PasswordChecker(EventLoop &loop, const VncCredentials &credentials);

    // The caller withdraws an attempt by destroying it.
    void submit(const std::shared_ptr<Attempt> &attempt);

private:
    void check_next();
    [[nodiscard]] bool is_right(const std::string &password) const;

    const VncCredentials &credentials_;
    std::deque<std::weak_ptr<Attempt>> waiting_;
    std::weak_ptr<Attempt> wrong_;
    Timer timer_;
};

} // namespace transom::backend
