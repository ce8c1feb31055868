// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// How the daemon starts a transom-vnc process, which serves one connection.
//
// The process first sends one login packet: `login_tag`, then the viewer's password if it was asked
// for one. Only once that is accepted does it get the screen, by viewer/messages.hpp. It is never
// told the right password.
#pragma once

#include <cstddef>
#include <string_view>

namespace transom::backend {

inline constexpr int daemon_descriptor = 3;
inline constexpr int viewer_descriptor = 4;

inline constexpr char login_tag = 'L';
inline constexpr std::string_view login_accepted = "+";
inline constexpr std::string_view login_refused = "-";
inline constexpr std::size_t longest_password = 4096;

// The process has logged why it ended.
inline constexpr int logged_failure_status = 1;

} // namespace transom::backend
