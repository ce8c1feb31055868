// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/input/seat.hpp"

#include <array>
#include <linux/input-event-codes.h>

namespace transom::backend {
namespace {

// By bit of the button mask. The wheel's come next.
constexpr std::array<std::uint32_t, 3> button_codes{BTN_LEFT, BTN_MIDDLE, BTN_RIGHT};
constexpr std::uint32_t wheel_up = 1 << 3;
constexpr std::uint32_t wheel_down = 1 << 4;

} // namespace

Seat::Seat(Inputs &inputs, Device &display, std::string unique_id)
    : inputs_(inputs), display_(display), unique_id_(std::move(unique_id)),
      keymap_([this](std::uint32_t code, bool down) { press(code, down); })
{
}

Seat::~Seat()
{
    while (!held_.empty())
        press(*held_.begin(), false);
}

Input *Seat::find(Inputs::Part part) const
{
    return inputs_.find(display_.guest(), unique_id_, part);
}

void Seat::key(std::uint32_t keysym, std::uint32_t code, bool down)
{
    if (code)
        press(code, down);
    else
        keymap_.type(keysym, down);
}

void Seat::press(std::uint32_t code, bool down)
{
    const bool is_button = code >= BTN_LEFT && code <= BTN_TASK;
    Input *device = find(is_button ? Inputs::Part::pointer : Inputs::Part::keyboard);
    if (code >= KEY_MAX)
        return;
    if (down)
        held_.insert(code);
    else
        held_.erase(code);
    if (device)
        device->press(code, down);
    else if (down && !is_button)
        display_.log("a viewer types, but no keyboard is connected; "
                     "add vkb=['backend-type=linux'] to the guest's configuration");
}

void Seat::point(std::uint32_t x, std::uint32_t y, Size screen, std::uint32_t buttons)
{
    Input *device = find(Inputs::Part::pointer);
    if (!device)
        return;
    device->point(x, y, screen);

    const std::uint32_t toggled = std::exchange(buttons_, buttons) ^ buttons;
    for (std::size_t bit = 0; bit < button_codes.size(); bit++)
        if (toggled >> bit & 1)
            press(button_codes[bit], buttons_ >> bit & 1);
    if (toggled & buttons_ & wheel_up)
        device->scroll(-1);
    if (toggled & buttons_ & wheel_down)
        device->scroll(1);
}

} // namespace transom::backend
