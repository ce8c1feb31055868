// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/xen/event_channel.hpp"

namespace transom::backend {
namespace {

evtchn_port_t bind_port(xenevtchn_handle *handle, domid_t domain, evtchn_port_t remote_port)
{
    if (!handle)
        throw_errno("cannot open /dev/xen/evtchn (try `modprobe xen-evtchn`)");
    const int port = xenevtchn_bind_interdomain(handle, domain, remote_port);
    if (port < 0)
        throw_errno("cannot bind event channel ", remote_port);
    return port;
}

} // namespace

EventChannel::EventChannel(Guest &guest, evtchn_port_t remote_port, Callback on_notified)
    : guest_(guest), share_(guest.event_channels.take()),
      handle_(xenevtchn_open(silent_logger(), 0), xenevtchn_close),
      port_(bind_port(handle_.get(), guest.id, remote_port)), on_notified_(std::move(on_notified)),
      unmask_(guest.host.loop, [this] { xenevtchn_unmask(handle_.get(), port_); })
{
    // Without a listener, the first notification masks the channel for good.
    if (on_notified_)
        readable_.emplace(guest.host.loop, xenevtchn_fd(handle_.get()), [this] { receive(); });
}

void EventChannel::receive()
{
    if (xenevtchn_pending(handle_.get()) < 0)
        return;
    guest_.work.spend(1);
    unmask_.start(guest_.work.delay());
    on_notified_();
}

} // namespace transom::backend
