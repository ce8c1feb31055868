// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/vnc/password_checker.hpp"

#include "backend/base/error.hpp"
#include "backend/base/log.hpp"

namespace transom::backend {
namespace {

constexpr auto wrong_password_delay = 1s;

// Takes as long wherever the first difference is.
bool same_secret(std::string_view secret, std::string_view guess)
{
    std::size_t difference = secret.size() ^ guess.size();
    for (std::size_t i = 0; i < guess.size(); i++)
        difference |= static_cast<unsigned char>(guess[i] ^ secret[i % secret.size()]);
    return difference == 0;
}

} // namespace

PasswordChecker::PasswordChecker(EventLoop &loop, const VncCredentials &credentials)
    : credentials_(credentials), timer_(loop, [this] { check_next(); })
{
}

void PasswordChecker::submit(const std::shared_ptr<Attempt> &attempt)
{
    std::erase_if(waiting_, [](const auto &other) { return other.expired(); });
    waiting_.push_back(attempt);
    if (!timer_.running())
        timer_.start();
}

void PasswordChecker::check_next()
{
    if (const auto attempt = std::exchange(wrong_, {}).lock())
        attempt->on_result(false);
    if (waiting_.empty())
        return;

    const auto attempt = waiting_.front().lock();
    waiting_.pop_front();
    timer_.start();
    if (!attempt)
        return;
    if (is_right(attempt->password))
        return attempt->on_result(true);
    wrong_ = attempt;
    timer_.start(wrong_password_delay);
    attempt->on_wrong();
}

// The file is read each time, so that a new password needs no restart.
bool PasswordChecker::is_right(const std::string &password) const
try {
    return same_secret(credentials_.read_password(), password);
} catch (const Error &error) {
    log("no password can be right: ", error.what());
    return false;
}

} // namespace transom::backend
