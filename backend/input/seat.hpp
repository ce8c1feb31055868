// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/input/input.hpp"
#include "backend/input/keymap.hpp"

namespace transom::backend {

// One viewer's keyboard and pointer on one screen. What it holds down is released with it.
class Seat : Pinned {
public:
    // `unique_id` is the connector's.
    Seat(Inputs &inputs, Device &display, std::string unique_id);
    ~Seat();

    // Either of the keysym and the Linux code may be 0.
    void key(std::uint32_t keysym, std::uint32_t code, bool down);
    // `buttons` is as in message::Pointer.
    void point(std::uint32_t x, std::uint32_t y, Size screen, std::uint32_t buttons);

private:
    void press(std::uint32_t code, bool down);
    [[nodiscard]] Input *find(Inputs::Part part) const;

    Inputs &inputs_;
    Device &display_;
    std::string unique_id_;
    Keymap keymap_;
    std::set<std::uint32_t> held_;
    std::uint32_t buttons_ = 0;
};

} // namespace transom::backend
