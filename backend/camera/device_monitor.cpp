// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/camera/device_monitor.hpp"

#include <cerrno>
#include <cstring>
#include <utility>

#include <libudev.h>

#include "backend/base/log.hpp"

namespace transom::backend {

DeviceMonitor::DeviceMonitor(EventLoop &loop, const Callback &on_change)
    : udev_(udev_new(), udev_unref),
      monitor_(udev_monitor_new_from_netlink(udev_.get(), "udev"), udev_monitor_unref),
      poll_(loop, on_change)
{
    udev_monitor *const monitor = monitor_.get();
    if (!monitor ||
        udev_monitor_filter_add_match_subsystem_devtype(monitor, "video4linux", nullptr) < 0 ||
        udev_monitor_enable_receiving(monitor) < 0) {
        static bool logged = false;
        if (!std::exchange(logged, true))
            log("cannot listen to udev, so cameras are noticed late: ", std::strerror(errno));
        return;
    }
    readable_.emplace(loop, udev_monitor_get_fd(monitor), [monitor, on_change] {
        while (udev_device *const device = udev_monitor_receive_device(monitor))
            udev_device_unref(device);
        on_change();
    });
}

} // namespace transom::backend
