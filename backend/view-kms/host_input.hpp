// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <libinput.h>

#include "backend/base/event_loop.hpp"
#include "backend/view/input_sender.hpp"

namespace transom::backend {

// Followed by a path, and answered with that input device.
inline constexpr const char *input_question = "input";

// The host's keyboards, mice and touchscreens, as they come and go. Each is grabbed, so that what
// is meant for one guest reaches neither another nor the host's console.
class HostInput : Pinned {
public:
    // A device whose udev property WL_OUTPUT names a connector other than `connector` is left
    // alone. `on_quit`, unless it is empty, is called for Ctrl+Alt+Q.
    HostInput(udev *context, const Fd &broker, std::string connector, InputSender &sender,
              Callback on_quit);

    [[nodiscard]] int fd() const { return libinput_get_fd(libinput_.get()); }
    void dispatch();

private:
    static int open_device(const char *path, int flags, void *self);
    static void close_device(int fd, void *self);

    void claim(libinput_device *device);
    void handle_key(libinput_event_keyboard *event);
    void handle_pointer(libinput_event_type type, libinput_event_pointer *event);
    void handle_touch(libinput_event_type type, libinput_event_touch *event);
    void move_to(double x, double y);

    const Fd &broker_;
    std::string connector_;
    InputSender &sender_;
    Callback on_quit_;
    std::map<std::string, Fd> devices_by_path_;
    double x_ = 0;
    double y_ = 0;
    std::unique_ptr<libinput, libinput *(*)(libinput *)> libinput_;
};

} // namespace transom::backend
