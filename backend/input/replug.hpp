// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/xen/device.hpp"
#include "backend/xen/toolstack.hpp"

namespace transom::backend {

// Makes a guest probe a vkb again, by removing the frontend's directory and putting it back as xl
// made it. XenBus has no state that would do so. It needs dom0's rights, and throws without.
class Replug : Pinned {
public:
    explicit Replug(Device &device);
    ~Replug();

private:
    void remove_frontend();
    void restore_frontend();
    void advance();

    Device &device_;
    Toolstack toolstack_;
    Toolstack::Nodes nodes_;
    Clock::duration absence_;
    bool removed_ = false;
    Timer timer_;
};

// True if any of the guest's frontends has left Initialising. In a guest that is being created or
// restored, none has.
bool has_started_a_frontend(const Guest &guest);

} // namespace transom::backend
