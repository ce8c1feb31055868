// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <cstdint>
#include <string>

#include "backend/base/fd.hpp"

namespace transom::backend {

struct TcpAddress {
    // PORT, IPV4:PORT or [IPV6]:PORT. A bare port is on loopback.
    static TcpAddress parse(const std::string &name);

    [[nodiscard]] std::string name() const;
    [[nodiscard]] bool is_loopback() const;
    // Throws EADDRINUSE if the port is taken.
    [[nodiscard]] Fd listen() const;

    std::string host;
    std::uint16_t port;
};

// Numeric, and never empty.
std::string peer_address(const Fd &connection);

} // namespace transom::backend
