// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <list>

#include "backend/commands/view_settings.hpp"
#include "backend/view-kms/host_input.hpp"
#include "backend/view-kms/monitor.hpp"

namespace transom::backend {

// Shows one guest on one monitor. A session lasts as long as both stay as they are; after any
// change there are new buffers and a new session.
class KmsViewer : Pinned {
public:
    KmsViewer(const ViewSettings &settings, const Fd &broker, Fd lease,
              const std::string &connector);

    // Until the broker goes or the user quits. Throws what it cannot overcome.
    void run();

private:
    // The event loop would log a failure and carry on.
    Callback fatal_on_error(Callback callback);
    void watch(int fd, Callback on_readable);

    void start_over();
    void connect();
    void ask_for_frame();
    void show_frame();
    void show_cursor(bool new_image);
    void on_uevent();

    EventLoop loop_;
    Monitor monitor_;
    ViewClient client_;
    InputSender sender_{client_};
    std::unique_ptr<udev, udev *(*)(udev *)> udev_;
    std::unique_ptr<udev_monitor, udev_monitor *(*)(udev_monitor *)> uevents_;
    std::optional<HostInput> input_;

    std::list<FdWatch> watches_;
    std::optional<FdWatch> session_watch_;
    Timer retry_timer_;
    std::optional<Rect> shown_cursor_;
    bool done_ = false;
    std::exception_ptr failure_;
};

} // namespace transom::backend
