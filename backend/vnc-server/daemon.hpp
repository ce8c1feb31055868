// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The socket to `transom serve`. Its calls block, and throw Disconnected.
#pragma once

#include "backend/base/fd.hpp"
#include "backend/viewer/messages.hpp"

namespace transom::backend {

// Ends the process when that socket closes, whatever the main thread is waiting for.
void exit_with_daemon();

// False if the password is wrong.
bool log_in(const std::string &password);

void tell_daemon(const FromViewer &message);
std::pair<ToViewer, Fd> receive_from_daemon();

} // namespace transom::backend
