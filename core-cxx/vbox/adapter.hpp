// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "core-cxx/vbox/pointer.hpp"
#include "core-cxx/vbox/screens.hpp"

namespace transom::vbox {

// The whole adapter. vbox.h says what each call means.
class Adapter {
public:
    // Builds one in `memory`, unless there is too little VRAM for any screen.
    static Errno open(void *memory, const transom_vbox_setup &setup);

    Adapter(const Adapter &) = delete;
    Adapter &operator=(const Adapter &) = delete;

    void connect();
    void disconnect();
    bool interrupt() const;
    bool refresh();

    transom_vbox_canvas enable(std::uint32_t screen, Size size);
    void disable(std::uint32_t screen, transom_vbox_power power);
    void present(std::uint32_t screen, const transom_vbox_frame &frame);
    bool offer_cursor(std::uint32_t screen, const transom_vbox_cursor *cursor);

    const Monitors &monitors() const { return monitors_; }
    transom_vbox_status status() const;

private:
    Adapter(const transom_vbox_setup &setup, const VramLayout &one_screen);

    void send_caps(std::uint32_t capabilities) const;
    void update_cursor_owner();

    Host host_;
    SharedMemory vram_;
    Hgsmi hgsmi_;
    HostConfig config_;
    VramLayout layout_;
    Monitors monitors_;
    Screens screens_;
    Pointer pointer_;
    transom_vbox_cursor_policy cursor_policy_;
    PerScreen<bool> last_report_failed_{};
    bool is_connected_ = false;
    bool host_can_draw_cursor_ = false;
    bool host_draws_cursor_ = false;
};

} // namespace transom::vbox
