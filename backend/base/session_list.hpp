// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <list>
#include <optional>

namespace transom::backend {

// Sessions that cannot be moved, and that remove themselves when they end.
template <class Session>
using SessionList = std::list<std::optional<Session>>;

// Its constructor gets one more argument: the callback that removes it.
template <class Session, class... Arguments>
void add_session(SessionList<Session> &sessions, Arguments &&...arguments)
{
    // A constructor that throws must leave no empty entry behind.
    SessionList<Session> added(1);
    added.front().emplace(std::forward<Arguments>(arguments)...,
                          [&sessions, entry = added.begin()] { sessions.erase(entry); });
    sessions.splice(sessions.end(), added);
}

} // namespace transom::backend
