// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/view/input_sender.hpp"

#include <cmath>

#include "backend/input/buttons.hpp"

namespace transom::backend {

void InputSender::key(std::uint32_t keysym, std::uint32_t code, bool down)
{
    if (down)
        keysyms_by_held_code_[code] = keysym;
    else if (!keysyms_by_held_code_.erase(code))
        return;
    client_.send(message::Key{keysym, code, down});
}

bool InputSender::ctrl_alt_held() const
{
    const auto &held = keysyms_by_held_code_;
    return (held.contains(KEY_LEFTCTRL) || held.contains(KEY_RIGHTCTRL)) &&
           held.contains(KEY_LEFTALT);
}

void InputSender::release_keys()
{
    for (const auto &[code, keysym] : std::exchange(keysyms_by_held_code_, {}))
        client_.send(message::Key{keysym, code, false});
}

void InputSender::move(Point position)
{
    position_ = position;
    send_pointer();
}

void InputSender::button(std::uint32_t code, bool down)
{
    for (const Button &known : mouse_buttons)
        if (known.code == code)
            buttons_ = down ? buttons_ | known.bit : buttons_ & ~known.bit;
    send_pointer();
}

void InputSender::scroll(double steps)
{
    unsent_steps_ += steps;
    while (std::abs(unsent_steps_) >= 1) {
        send_pointer(unsent_steps_ > 0 ? wheel_down : wheel_up);
        send_pointer();
        unsent_steps_ -= std::copysign(1, unsent_steps_);
    }
}

void InputSender::send_pointer(std::uint32_t more_buttons)
{
    const Point pixel = client_.placement(frame_).to_picture(position_);
    client_.send(message::Pointer{static_cast<std::uint32_t>(pixel.x),
                                  static_cast<std::uint32_t>(pixel.y), buttons_ | more_buttons});
}

void InputSender::touch(std::uint32_t finger, Point position)
{
    const Point pixel = client_.placement(frame_).to_picture(position);
    client_.send(message::Touch{finger, static_cast<std::uint32_t>(pixel.x),
                                static_cast<std::uint32_t>(pixel.y), true});
}

void InputSender::lift(std::uint32_t finger)
{
    client_.send(message::Touch{finger, 0, 0, false});
}

} // namespace transom::backend
