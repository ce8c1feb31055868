// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <memory>
#include <optional>

#include "backend/base/event_loop.hpp"

struct udev;
struct udev_monitor;

namespace transom::backend {

// Calls back when udev has added or removed a video device, along with its links.
class DeviceMonitor : Pinned {
public:
    DeviceMonitor(EventLoop &loop, const Callback &on_change);

    // Calls back once more in a while, for a missing name that udev may not manage.
    void poll_later() { poll_.start(2s); }

private:
    std::unique_ptr<udev, udev *(*)(udev *)> udev_;
    std::unique_ptr<udev_monitor, udev_monitor *(*)(udev_monitor *)> monitor_;
    std::optional<FdWatch> readable_;
    Timer poll_;
};

} // namespace transom::backend
