// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/base/options.hpp"

namespace transom::backend {

// What viewers that come over TCP are checked with.
struct VncCredentials {
    std::string password_file;
    std::string key_file;
    std::string certificate_file;

    Options options();
    // What transom-vnc needs of them, which is not the password.
    [[nodiscard]] Words helper_arguments() const;

    [[nodiscard]] bool given() const;
    // Throws unless all three are given and can be read.
    void check() const;
    [[nodiscard]] std::string read_password() const;
};

} // namespace transom::backend
