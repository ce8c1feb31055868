// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/input/inputs.hpp"

namespace transom::backend {

// One viewer's keyboard, pointer and fingers on one screen. What it holds down is released with it.
class Seat : Pinned {
public:
    Seat(Inputs &inputs, const Screen &screen);
    ~Seat();

    // Either of the keysym and the Linux code may be 0.
    void key(std::uint32_t keysym, std::uint32_t code, bool down);
    // `size` is that of the viewer's picture, and `buttons` is as in buttons.hpp.
    void point(std::uint32_t x, std::uint32_t y, Size size, std::uint32_t buttons);
    // In a guest without a touchscreen, the first finger is the pointer with its left button.
    void touch(std::uint32_t finger, std::uint32_t x, std::uint32_t y, Size size);
    void lift(std::uint32_t finger);

private:
    void press_key(ViewerKey key);
    void set_buttons(std::uint32_t buttons);

    Inputs &inputs_;
    const Screen &screen_;
    const ViewerId id_;
    std::uint32_t buttons_ = 0;
    std::optional<std::uint32_t> pointing_finger_;
    bool told_of_touchscreen_ = false;
};

} // namespace transom::backend
