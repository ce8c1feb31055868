// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <set>

#include "backend/camera/attachment.hpp"
#include "backend/camera/device_monitor.hpp"
#include "backend/xen/store.hpp"

namespace transom::backend {

// xl knows nothing of cameras. This does its part when guests come and go, and gives a guest that
// is waiting for its camera that camera once it is plugged in.
class AttachmentWatcher : Pinned {
public:
    AttachmentWatcher(EventLoop &loop, Store &store);

private:
    void update();

    EventLoop &loop_;
    Attachments attachments_;
    // What was last logged of each attachment that waits.
    std::set<std::string> logged_;
    std::optional<DeviceMonitor> monitor_;
    StoreWatch released_;
    StoreWatch introduced_;
};

} // namespace transom::backend
