// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <optional>

#include "backend/vnc/credentials.hpp"
#include "backend/vnc/tcp_address.hpp"

namespace transom::backend {

// From --vnc-port.
struct FixedPort {
    // GUEST[/DISPLAY[/CONNECTOR]]=PORT
    static FixedPort parse(const std::string &given);

    [[nodiscard]] bool is_for(const std::string &name_or_id, std::uint32_t display_index,
                              std::uint32_t connector_index) const
    {
        return guest == name_or_id && display == display_index && connector == connector_index;
    }

    std::string guest;
    std::uint32_t display = 0;
    std::uint32_t connector = 0;
    std::uint16_t port = 0;
};

// The VNC options of `transom serve`.
struct VncSettings {
    Options options();
    // Throws Error to refuse them.
    void check() const;

    // On the address of --vnc-tcp, or else on loopback.
    [[nodiscard]] TcpAddress tcp_address(std::uint16_t port) const;
    [[nodiscard]] bool is_fixed(std::uint16_t port) const;

    bool disabled = false;
    std::optional<TcpAddress> first_tcp_address;
    std::vector<FixedPort> fixed_ports;
    VncCredentials credentials;
};

} // namespace transom::backend
