// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/input/input_ring.hpp"

namespace transom::backend {

// What a device with axes from 0 to `range` reports for one of `pixels`.
Point position_in_range(Point pixel, Size pixels, Size range);

// A guest's pointer for the length of one connection. Any number of viewers share it.
class Pointer : Pinned {
public:
    Pointer(const Device &device, InputRing &ring);

    // `pixel` is within `desktop`, which is all that the guest spreads the pointer over.
    void move(Point pixel, Size desktop);
    // Positive is towards the user.
    void scroll(std::int32_t steps);
    void button(std::uint32_t code, bool down) { ring_.key(code, down); }

private:
    InputRing &ring_;
    std::optional<Size> range_; // nothing if no absolute pointer is offered
    bool known_absolute_;
    std::optional<Point> pixel_;
    Point position_;
};

} // namespace transom::backend
