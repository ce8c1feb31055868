// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <map>

#include "backend/view/client.hpp"

namespace transom::backend {

// Turns the host's input into messages. Positions are pixels of the window or the monitor.
class InputSender : Pinned {
public:
    explicit InputSender(ViewClient &client) : client_(client) {}

    void set_frame_size(Size size) { frame_ = size; }
    [[nodiscard]] Size frame_size() const { return frame_; }

    // Codes are Linux's. The keysym may be 0.
    void key(std::uint32_t keysym, std::uint32_t code, bool down);
    // Whether a Ctrl key and an Alt key are down, as for the viewer's own shortcuts.
    [[nodiscard]] bool ctrl_alt_held() const;
    void release_keys();

    void move(Point position);
    void button(std::uint32_t code, bool down);
    // In steps of a wheel, positive towards the user. Fractions add up.
    void scroll(double steps);
    void touch(std::uint32_t finger, Point position);
    void lift(std::uint32_t finger);

private:
    void send_pointer(std::uint32_t more_buttons = 0);

    ViewClient &client_;
    Size frame_{1, 1};
    std::map<std::uint32_t, std::uint32_t> keysyms_by_held_code_;
    Point position_;
    std::uint32_t buttons_ = 0;
    double unsent_steps_ = 0;
};

} // namespace transom::backend
