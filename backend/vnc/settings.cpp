// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/vnc/settings.hpp"

#include <algorithm>

#include "backend/base/error.hpp"

namespace transom::backend {

FixedPort FixedPort::parse(const std::string &given)
{
    const std::size_t equals = given.rfind('=');
    Words screen = split(given.substr(0, equals), '/');
    screen.resize(std::max<std::size_t>(screen.size(), 3), "0");
    const auto display = parse_number(screen[1]);
    const auto connector = parse_number(screen[2]);
    if (equals == std::string::npos || screen.size() > 3 || screen[0].empty() || !display ||
        !connector)
        throw Error(EINVAL, quote(given), " is not GUEST[/DISPLAY[/CONNECTOR]]=PORT");

    const std::uint32_t port = parse_number(given.substr(equals + 1)).value_or(0);
    if (!port || port > UINT16_MAX)
        throw Error(EINVAL, quote(given), " does not end in a port from 1 to ", UINT16_MAX);
    return {screen[0], *display, *connector, static_cast<std::uint16_t>(port)};
}

Options VncSettings::options()
{
    const auto add_fixed_port = [this](const std::string &given) {
        const FixedPort added = FixedPort::parse(given);
        for (const FixedPort &other : fixed_ports)
            if (other.port == added.port ||
                other.is_for(added.guest, added.display, added.connector))
                throw Error(EINVAL, quote(given), " repeats a screen or a port");
        fixed_ports.push_back(added);
    };
    Options all{
        {"vnc-tcp", "[ADDRESS:]PORT", "offer VNC on TCP too, from this port up (127.0.0.1)",
         [this](const std::string &name) { first_tcp_address = TcpAddress::parse(name); }},
        {"vnc-port", "GUEST=PORT", "fix a screen's TCP port; also GUEST/DISPLAY/CONNECTOR=PORT",
         add_fixed_port},
    };
    for (Option &option : credentials.options())
        all.push_back(std::move(option));
    all.push_back(flag_option("no-vnc", "offer no VNC at all", disabled));
    return all;
}

void VncSettings::check() const
{
    if (!first_tcp_address && fixed_ports.empty()) {
        if (credentials.given())
            throw Error(EINVAL, "a VNC password and key are for TCP; add --vnc-tcp");
        return;
    }
    if (disabled)
        throw Error(EINVAL, "give either --no-vnc or ",
                    first_tcp_address ? "--vnc-tcp" : "--vnc-port");
    if (credentials.given())
        credentials.check();
    else if (first_tcp_address && !first_tcp_address->is_loopback())
        throw Error(EPERM, first_tcp_address->name(), " is beyond loopback, which needs ",
                    "--vnc-password-file, --vnc-tls-key and --vnc-tls-cert");
}

TcpAddress VncSettings::tcp_address(std::uint16_t port) const
{
    return first_tcp_address ? TcpAddress{first_tcp_address->host, port}
                             : TcpAddress::parse(text(port));
}

bool VncSettings::is_fixed(std::uint16_t port) const
{
    return std::ranges::find(fixed_ports, port, &FixedPort::port) != fixed_ports.end();
}

} // namespace transom::backend
