// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/xen/guest.hpp"

namespace transom::backend {

// It stays masked while its guest is in debt, so a storm of notifications wakes nobody.
class EventChannel : Pinned {
public:
    EventChannel(Guest &guest, evtchn_port_t remote_port, Callback on_notified = {});

    void notify() { xenevtchn_notify(handle_.get(), port_); }

private:
    void receive();

    Guest &guest_;
    Quota::Share share_;
    std::unique_ptr<xenevtchn_handle, int (*)(xenevtchn_handle *)> handle_;
    evtchn_port_t port_;
    Callback on_notified_;
    Timer unmask_;
    std::optional<FdWatch> readable_;
};

} // namespace transom::backend
