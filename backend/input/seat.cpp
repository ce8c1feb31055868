// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/input/seat.hpp"

#include <array>
#include <linux/input-event-codes.h>

namespace transom::backend {
namespace {

// By bit of the button mask. A mouse's back and forward buttons are BTN_SIDE and BTN_EXTRA.
constexpr std::array<std::pair<unsigned, std::uint32_t>, 5> button_codes{
    {{0, BTN_LEFT}, {1, BTN_MIDDLE}, {2, BTN_RIGHT}, {7, BTN_SIDE}, {8, BTN_EXTRA}}};
// kbdif has no sideways wheel.
constexpr std::uint32_t wheel_up = 1 << 3;
constexpr std::uint32_t wheel_down = 1 << 4;

ViewerId new_viewer_id()
{
    static ViewerId last = 0;
    return ++last;
}

} // namespace

Seat::Seat(Inputs &inputs, const Screen &screen)
    : inputs_(inputs), screen_(screen), id_(new_viewer_id())
{
}

Seat::~Seat()
{
    set_buttons(0);
    for (Input *input : inputs_.of(screen_.display().guest()))
        if (input->keyboard())
            input->keyboard()->remove(id_);
}

// A release goes to every device: another may have been attached since the press.
void Seat::key(std::uint32_t keysym, std::uint32_t code, bool down)
{
    if (down)
        return press_key({keysym, code});
    for (Input *input : inputs_.of(screen_.display().guest()))
        if (input->keyboard())
            input->keyboard()->release(id_, {keysym, code});
}

void Seat::press_key(ViewerKey key)
try {
    if (Input *input = inputs_.with_keyboard(screen_))
        return input->keyboard()->press(id_, key);
    const std::vector<Input *> all = inputs_.of(screen_.display().guest());
    if (all.empty())
        screen_.display().log("a viewer types, but no keyboard is connected; "
                              "add vkb=['backend-type=linux'] to the guest's configuration");
    else
        all.front()->log("dropping a viewer's key: ", all.front()->why_no_keyboard());
} catch (const Error &error) {
    screen_.display().log("dropping a viewer's key: ", error.what());
}

void Seat::point(std::uint32_t x, std::uint32_t y, Size size, std::uint32_t buttons)
{
    const std::uint32_t pressed = buttons & ~buttons_;
    if (Input *input = inputs_.with_pointer(screen_)) {
        const Inputs::Row row = inputs_.row_of(screen_, size);
        input->pointer()->move({row.offset + static_cast<std::int32_t>(std::min(x, size.width - 1)),
                                static_cast<std::int32_t>(std::min(y, size.height - 1))},
                               row.size);
        if (pressed & (wheel_up | wheel_down))
            input->pointer()->scroll(pressed & wheel_up ? -1 : 1);
    } else if (pressed) {
        screen_.display().log("a viewer clicks, but no pointer is connected");
    }
    set_buttons(buttons);
}

void Seat::set_buttons(std::uint32_t buttons)
{
    const std::uint32_t toggled = std::exchange(buttons_, buttons) ^ buttons;
    if (!toggled)
        return;
    const Input *chosen = inputs_.with_pointer(screen_);
    for (const auto &[bit, code] : button_codes) {
        const bool down = buttons >> bit & 1;
        for (Input *input : inputs_.of(screen_.display().guest()))
            if ((toggled >> bit & 1) && input->pointer() && (input == chosen || !down))
                input->pointer()->button(code, down);
    }
}

} // namespace transom::backend
