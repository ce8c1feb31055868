// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The bits of a viewer's button mask, which are RFB's.
#pragma once

#include <array>
#include <cstdint>
#include <linux/input-event-codes.h>

namespace transom::backend {

struct Button {
    std::uint32_t bit;
    std::uint32_t code; // Linux's
};

inline constexpr std::uint32_t left_button = 1 << 0;
// A mouse's back and forward buttons are BTN_SIDE and BTN_EXTRA.
inline constexpr std::array<Button, 5> mouse_buttons{{{left_button, BTN_LEFT},
                                                      {1 << 1, BTN_MIDDLE},
                                                      {1 << 2, BTN_RIGHT},
                                                      {1 << 7, BTN_SIDE},
                                                      {1 << 8, BTN_EXTRA}}};
// A step of the wheel is a press and a release. Bits 5 and 6 are sideways, which kbdif lacks.
inline constexpr std::uint32_t wheel_up = 1 << 3;
inline constexpr std::uint32_t wheel_down = 1 << 4;

} // namespace transom::backend
