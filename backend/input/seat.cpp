// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/input/seat.hpp"

#include "backend/input/buttons.hpp"

namespace transom::backend {
namespace {

Point nearest_pixel(std::uint32_t x, std::uint32_t y, Size size)
{
    return {static_cast<std::int32_t>(std::min(x, size.width - 1)),
            static_cast<std::int32_t>(std::min(y, size.height - 1))};
}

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
    for (Input *input : inputs_.of(screen_.display().guest())) {
        if (input->keyboard())
            input->keyboard()->remove(id_);
        if (input->touchscreen())
            input->touchscreen()->lift_all(id_);
    }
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
        const Point pixel = nearest_pixel(x, y, size);
        input->pointer()->move({row.offset + pixel.x, pixel.y}, row.size);
        if (pressed & (wheel_up | wheel_down))
            input->pointer()->scroll(pressed & wheel_up ? -1 : 1);
    } else if (pressed) {
        screen_.display().log("a viewer clicks, but no pointer is connected");
    }
    set_buttons(buttons);
}

void Seat::touch(std::uint32_t finger, std::uint32_t x, std::uint32_t y, Size size)
{
    if (Input *input = inputs_.with_touchscreen(screen_))
        return input->touchscreen()->touch({id_, finger}, nearest_pixel(x, y, size), size);

    pointing_finger_ = pointing_finger_.value_or(finger);
    if (pointing_finger_ == finger)
        point(x, y, size, buttons_ | left_button);
    else if (!std::exchange(told_of_touchscreen_, true))
        screen_.display().log("a viewer uses several fingers, but no touchscreen is connected; "
                              "add feature-multi-touch=1,multi-touch-width=32767,"
                              "multi-touch-height=32767,multi-touch-num-contacts=10 to the "
                              "guest's vkb");
}

void Seat::lift(std::uint32_t finger)
{
    for (Input *input : inputs_.of(screen_.display().guest()))
        if (input->touchscreen())
            input->touchscreen()->lift({id_, finger});
    if (pointing_finger_ == finger) {
        pointing_finger_.reset();
        set_buttons(buttons_ & ~left_button);
    }
}

void Seat::set_buttons(std::uint32_t buttons)
{
    const std::uint32_t toggled = std::exchange(buttons_, buttons) ^ buttons;
    if (!toggled)
        return;
    const Input *chosen = inputs_.with_pointer(screen_);
    for (const auto &[bit, code] : mouse_buttons) {
        const bool down = buttons & bit;
        for (Input *input : inputs_.of(screen_.display().guest()))
            if ((toggled & bit) && input->pointer() && (input == chosen || !down))
                input->pointer()->button(code, down);
    }
}

} // namespace transom::backend
