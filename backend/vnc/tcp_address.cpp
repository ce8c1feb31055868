// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/vnc/tcp_address.hpp"

#include <array>
#include <memory>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>

#include "backend/base/error.hpp"

namespace transom::backend {
namespace {

// Numbers only: a name could stand for loopback when it is checked, and for more later.
auto resolve(const TcpAddress &address)
{
    addrinfo hints{};
    hints.ai_flags = AI_NUMERICHOST | AI_NUMERICSERV;
    hints.ai_socktype = SOCK_STREAM;
    addrinfo *found = nullptr;
    if (getaddrinfo(address.host.c_str(), text(address.port).c_str(), &hints, &found))
        throw Error(EINVAL, quote(address.host), " is not a numeric IP address");
    return std::unique_ptr<addrinfo, void (*)(addrinfo *)>(found, freeaddrinfo);
}

// Connections inherit them. Keepalives find a viewer that has vanished, within two minutes, so that
// the keys it held are released.
bool set_options(const Fd &listener)
{
    const auto set = [&](int level, int name, int value) {
        return setsockopt(listener.get(), level, name, &value, sizeof(value)) == 0;
    };
    return set(SOL_SOCKET, SO_REUSEADDR, 1) && set(IPPROTO_TCP, TCP_NODELAY, 1) &&
           set(SOL_SOCKET, SO_KEEPALIVE, 1) && set(IPPROTO_TCP, TCP_KEEPIDLE, 60) &&
           set(IPPROTO_TCP, TCP_KEEPINTVL, 10) && set(IPPROTO_TCP, TCP_KEEPCNT, 6);
}

} // namespace

TcpAddress TcpAddress::parse(const std::string &name)
{
    const std::size_t colon = name.rfind(':');
    std::string host = colon == std::string::npos ? "127.0.0.1" : name.substr(0, colon);
    if (host.starts_with('[') && host.ends_with(']'))
        host = host.substr(1, host.size() - 2);
    const std::uint32_t port = parse_number(split(name, ':').back()).value_or(0);
    if (!port || port > UINT16_MAX)
        throw Error(EINVAL, quote(name), " does not end in a port from 1 to ", UINT16_MAX);

    TcpAddress address{host, static_cast<std::uint16_t>(port)};
    resolve(address);
    return address;
}

std::string TcpAddress::name() const
{
    return text(host.find(':') == std::string::npos ? host : "[" + host + "]", ":", port);
}

bool TcpAddress::is_loopback() const
{
    const auto found = resolve(*this);
    if (found->ai_family == AF_INET6)
        return IN6_IS_ADDR_LOOPBACK(&reinterpret_cast<sockaddr_in6 *>(found->ai_addr)->sin6_addr);
    const in_addr_t ipv4 = ntohl(reinterpret_cast<sockaddr_in *>(found->ai_addr)->sin_addr.s_addr);
    return ipv4 >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
}

Fd TcpAddress::listen() const
{
    const auto found = resolve(*this);
    Fd fd(socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
    if (!fd || !set_options(fd) || bind(fd.get(), found->ai_addr, found->ai_addrlen) ||
        ::listen(fd.get(), SOMAXCONN))
        throw_errno("cannot listen on ", name());
    return fd;
}

std::string peer_address(const Fd &connection)
{
    sockaddr_storage address{};
    auto *generic = reinterpret_cast<sockaddr *>(&address);
    socklen_t size = sizeof(address);
    std::array<char, NI_MAXHOST> host{};
    if (getpeername(connection.get(), generic, &size) ||
        getnameinfo(generic, size, host.data(), host.size(), nullptr, 0, NI_NUMERICHOST))
        return "an unknown address";
    return host.data();
}

} // namespace transom::backend
