// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/vnc/endpoint.hpp"

#include <array>
#include <sys/socket.h>

#include "backend/base/runtime_directory.hpp"
#include "backend/vnc/spawn.hpp"

namespace transom::backend {
namespace {

constexpr unsigned tcp_port_range = 1000;

} // namespace

Options VncService::options()
{
    Options all = credentials_.options();
    all.insert(all.begin(),
               {"vnc-tcp", "[ADDRESS:]PORT", "offer VNC on TCP too, from this port up (127.0.0.1)",
                [this](const std::string &name) { first_tcp_address_ = TcpAddress::parse(name); }});
    all.push_back(flag_option("no-vnc", "offer no VNC at all", disabled_));
    return all;
}

void VncService::check_options()
{
    if (!first_tcp_address_) {
        if (credentials_.given())
            throw Error(EINVAL, "a VNC password and key are for TCP; add --vnc-tcp");
        return;
    }
    if (disabled_)
        throw Error(EINVAL, "give either --no-vnc or --vnc-tcp");
    if (credentials_.given())
        credentials_.check();
    else if (!first_tcp_address_->is_loopback())
        throw Error(EPERM, first_tcp_address_->name(), " is beyond loopback, which needs ",
                    "--vnc-password-file, --vnc-tls-key and --vnc-tls-cert");
}

std::unique_ptr<ScreenEndpoint> VncService::offer(Screen &screen)
{
    return disabled_ ? nullptr : std::make_unique<VncEndpoint>(*this, screen);
}

// The path is made of numbers: no text of the guest's comes near the file system.
VncEndpoint::VncEndpoint(const VncService &service, Screen &screen)
    : service_(service), display_(screen.display()), screen_(screen),
      connector_(screen.connector()),
      unix_listener_(text(runtime_directory(), "/vnc-", display_.guest().id, "-", display_.index(),
                          "-", connector_),
                     SOCK_STREAM)
{
    if (service.first_tcp_address_)
        listen_on_tcp(*service.first_tcp_address_);
    await_viewer();
}

void VncEndpoint::listen_on_tcp(TcpAddress address)
{
    for (unsigned tried = 1;; tried++, address.port++) {
        try {
            tcp_listener_ = address.listen();
            tcp_name_ = address.name();
            return;
        } catch (const Error &error) {
            if (error.code() != EADDRINUSE || tried == tcp_port_range || address.port == UINT16_MAX)
                return display_.log("connector ", connector_, " has no TCP port: ", error.what());
        }
    }
}

Words VncEndpoint::addresses() const
{
    Words all{unix_listener_.path()};
    if (tcp_listener_)
        all.push_back(tcp_name_);
    return all;
}

std::vector<int> VncEndpoint::listeners() const
{
    std::vector<int> all{unix_listener_.fd()};
    if (tcp_listener_)
        all.push_back(tcp_listener_.get());
    return all;
}

void VncEndpoint::await_viewer()
{
    for (const int listener : listeners())
        connecting_.emplace_back(display_.loop(), listener, [this] { start_session(); });
}

void VncEndpoint::start_session()
try {
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()))
        throw_errno("cannot create a socket pair");
    Fd ours(ends[0]);
    const Fd theirs(ends[1]);

    Words arguments = service_.credentials_.arguments();
    arguments.push_back(text("--title=", display_.guest().label(), ", display ", display_.index(),
                             ", connector ", connector_));
    if (tcp_listener_)
        arguments.emplace_back("--tcp");
    std::vector<int> descriptors = listeners();
    descriptors.insert(descriptors.begin(), theirs.get());
    spawn_vnc_server(arguments, descriptors);

    session_.emplace(screen_, service_.inputs_, std::move(ours), [this] { end_session(); });
    connecting_.clear();
} catch (const Error &error) {
    turn_viewers_away(error.what());
}

void VncEndpoint::end_session()
{
    turn_viewers_away("transom-vnc has ended");
    session_.reset();
    await_viewer();
}

// Left waiting, they would start the next attempt at once.
void VncEndpoint::turn_viewers_away(const std::string &cause)
{
    for (const int listener : listeners())
        while (Fd(accept4(listener, nullptr, nullptr, SOCK_CLOEXEC)))
            display_.log("turning a viewer away: ", cause);
}

} // namespace transom::backend
