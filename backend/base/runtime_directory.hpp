// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <string>

namespace transom::backend {

// Holds the daemon's sockets. Every command takes --runtime-dir to change it.
inline std::string &runtime_directory()
{
    static std::string path = "/run/transom";
    return path;
}

} // namespace transom::backend
