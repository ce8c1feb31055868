// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <string>

namespace transom::backend {

// The first line, whatever ends it, and without a byte order mark. UTF-16 becomes UTF-8, which is
// what viewers send. Throws if there is no password that a viewer could give.
std::string read_password_file(const std::string &path);

} // namespace transom::backend
