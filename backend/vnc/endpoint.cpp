// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/vnc/endpoint.hpp"

#include <algorithm>
#include <sys/socket.h>

#include "backend/base/runtime_directory.hpp"

namespace transom::backend {
namespace {

constexpr unsigned tcp_port_range = 1000;
// Each applies to a screen's Unix socket and to its TCP port separately.
constexpr std::size_t most_viewers = 32;
constexpr std::size_t most_logins = 16;

} // namespace

VncContext::VncContext(EventLoop &loop, const VncSettings &chosen, Inputs &all_inputs)
    : settings(chosen), inputs(all_inputs), helpers(loop), passwords(loop, chosen.credentials),
      reclaim_timer(loop, [this] {
          for (VncEndpoint *endpoint : endpoints)
              endpoint->claim_addresses();
      })
{
}

VncEndpoint::TcpListener::TcpListener(VncEndpoint &endpoint, TcpAddress chosen)
    : address(std::move(chosen)), fd(address.listen()),
      acceptor(endpoint.display_.loop(), fd.get(), [&endpoint](const Fd &viewer) {
          endpoint.add_connection(viewer, peer_address(viewer));
      })
{
}

VncEndpoint::VncEndpoint(std::shared_ptr<VncContext> context, Screen &screen)
    : context_(std::move(context)), screen_(screen), display_(screen.display()),
      suffix_(text("-", display_.index(), "-", screen.connector())),
      socket_name_(text("vnc-", display_.guest().id, suffix_)),
      unix_listener_(text(runtime_directory(), "/", socket_name_), SOCK_STREAM),
      unix_acceptor_(display_.loop(), unix_listener_.fd(),
                     [this](const Fd &viewer) { add_connection(viewer, ""); }),
      name_watch_(display_.guest().host.store, text("/local/domain/", display_.guest().id, "/name"),
                  [this](const std::string &) { follow_name(); })
{
    follow_name();
    context_->endpoints.insert(this);
}

VncEndpoint::~VncEndpoint()
{
    context_->endpoints.erase(this);
    context_->reclaim_timer.start();
}

// Scripts may know the first two by their positions.
Words VncEndpoint::addresses() const
{
    Words all{unix_listener_.path()};
    if (tcp_)
        all.push_back(tcp_->address.name());
    if (link_)
        all.push_back(link_->path());
    return all;
}

// A guest that migrates here has its own name only at the end.
void VncEndpoint::follow_name()
{
    const std::string name = display_.guest().name();
    if (name == name_)
        return;
    if (name_)
        context_->reclaim_timer.start();
    name_ = name;
    link_.reset();
    if (tcp_ && tcp_->address.port != fixed_port() &&
        (fixed_port() || context_->settings.is_fixed(tcp_->address.port)))
        tcp_.reset();
    for (const std::string &problem : claim_addresses())
        display_.log("connector ", screen_.connector(), " has no ", problem);
}

Words VncEndpoint::claim_addresses()
{
    const VncSettings &settings = context_->settings;
    Words problems;
    try {
        if (!link_ && name_ && !name_->empty())
            link_.emplace(*name_, suffix_, socket_name_);
    } catch (const Error &error) {
        problems.push_back(text("address by name: ", error.what()));
    }
    try {
        if (const auto port = fixed_port(); !tcp_ && port)
            tcp_.emplace(*this, settings.tcp_address(*port));
        else if (!tcp_ && settings.first_tcp_address)
            listen_on_free_port(*settings.first_tcp_address);
    } catch (const Error &error) {
        problems.push_back(text("TCP port: ", error.what()));
    }
    return problems;
}

// As with xl, digits are an id and anything else is a name.
std::optional<std::uint16_t> VncEndpoint::fixed_port() const
{
    for (const FixedPort &fixed : context_->settings.fixed_ports)
        if (fixed.is_for(parse_number(fixed.guest) ? text(display_.guest().id) : name_.value_or(""),
                         display_.index(), screen_.connector()))
            return fixed.port;
    return std::nullopt;
}

void VncEndpoint::listen_on_free_port(TcpAddress address)
{
    const unsigned first = address.port;
    const unsigned last = std::min<unsigned>(first + tcp_port_range - 1, UINT16_MAX);
    for (unsigned port = first; port <= last; port++) {
        address.port = port;
        if (context_->settings.is_fixed(address.port))
            continue;
        try {
            tcp_.emplace(*this, address);
            return;
        } catch (const Error &error) {
            if (error.code() != EADDRINUSE)
                throw;
        }
    }
    throw Error(EADDRINUSE, "all from ", first, " to ", last, " are taken");
}

void VncEndpoint::add_connection(const Fd &viewer, const std::string &peer)
try {
    const bool tcp = !peer.empty();
    make_room(tcp);

    const VncCredentials &credentials = context_->settings.credentials;
    const bool needs_password = tcp && credentials.given();
    const std::string title = text(display_.guest().label(), ", display ", display_.index(),
                                   ", connector ", screen_.connector());
    Fd helper = context_->helpers.start(
        title, needs_password ? credentials.helper_arguments() : Words{}, viewer);

    add_session(connections_, screen_, context_->inputs, std::move(helper), peer,
                needs_password ? &context_->passwords : nullptr);
} catch (const Error &error) {
    display_.log("turning a viewer away: ", error.what());
}

// Connections that never log in must not keep others out. So the oldest login gives way, from the
// address that has the most.
void VncEndpoint::make_room(bool tcp)
{
    std::size_t viewers = 0;
    std::multimap<std::string, decltype(connections_)::iterator> logins;
    for (auto entry = connections_.begin(); entry != connections_.end(); ++entry) {
        const VncConnection &connection = entry->value();
        if (connection.peer().empty() == tcp)
            continue;
        if (connection.logged_in())
            viewers++;
        else
            logins.emplace(connection.peer(), entry);
    }
    if (viewers >= most_viewers)
        throw Error(EBUSY, "connector ", screen_.connector(), " has ", most_viewers, " already");
    if (logins.size() >= most_logins)
        connections_.erase(std::ranges::max_element(logins, {}, [&](const auto &login) {
                               return logins.count(login.first);
                           })->second);
}

} // namespace transom::backend
