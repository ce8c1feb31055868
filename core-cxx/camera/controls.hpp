// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <array>
#include <optional>

#include "core-cxx/base/result.hpp"
#include "core-cxx/camera/cameraif.hpp"
#include "core-cxx/xen/store.hpp"

namespace transom::camera {

// The camera's controls, and the requests that bring a backend to the values that this guest set.
// Those that it never set follow the host. An index is a CtrlType.
class Controls {
public:
    using Description = transom_camera_control;
    static constexpr unsigned count = TRANSOM_CAMERA_CONTROLS;

    Controls(xen::Host &xen, transom_camera_host &host) : xen_(&xen), host_(&host) {}

    // Takes XenStore's list. Returns null, or what is wrong with a part of it.
    [[nodiscard]] const char *list(xen::Text names);
    const Description *at(unsigned index) const;

    void connect(bool backend_names_versions);
    // A capture is running, so any later backend is to have all the present values.
    void keep_values();

    // Each begins an ioctl.
    void write(unsigned index, std::int32_t value);
    void read(unsigned index);
    // There is no backend to ask. The write succeeds, and goes to the next backend.
    void write_later();
    // Errno::eagain while a request is due or unanswered.
    Errno status() const;

    std::optional<Request> next_request();
    void take(const Response &response);
    // Returns whether the event changed anything.
    bool take_change(CtrlValue change);

private:
    struct Control {
        Description description;
        // What user space is setting, until the backend has agreed.
        std::optional<std::int32_t> wanted;
        bool listed;
        bool offered;
        // The value came from the backend or from user space, and is no mere default.
        bool known;
        // It is to be restored on a new backend.
        bool kept;
        bool write_due;
        bool read_due;
    };

    void take_range(const CtrlEnum &range);
    void take_written(Control &control, Errno error);
    void take_read(Control &control, CtrlValue answer);
    bool learn(Control &control, std::int64_t value);

    xen::Host *xen_;
    transom_camera_host *host_;
    std::array<Control, count> controls_{};
    std::uint8_t names_ = 0;
    std::uint8_t enumerated_ = 0;
    // Which control the request in flight is about, and what it writes.
    std::optional<unsigned> in_flight_;
    std::int32_t written_ = 0;
    // camera_be answers every CTRL_GET with zeros, which reads as a brightness of 0.
    bool zeros_are_real_ = false;
    Errno status_ = Errno::ok;
};

} // namespace transom::camera
