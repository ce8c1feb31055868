// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/input/input_ring.hpp"
#include "backend/keyboard/keyboard.hpp"

namespace transom::backend {

// A guest's touchscreen for the length of one connection. Any number of viewers share its contacts.
class Touchscreen : Pinned {
public:
    // A viewer, and its number for one finger.
    using Finger = std::pair<ViewerId, std::uint32_t>;

    Touchscreen(const Device &device, InputRing &ring);

    // Puts it down, or moves it. `pixel` is within `screen`. It is ignored if no contact is free.
    void touch(Finger finger, Point pixel, Size screen);
    void lift(Finger finger);
    void lift_all(ViewerId viewer);

private:
    InputRing &ring_;
    Size range_;
    std::vector<std::optional<Finger>> contacts_;
};

} // namespace transom::backend
