// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/view-kms/host_input.hpp"

#include <linux/input.h>
#include <sys/ioctl.h>

#include "backend/base/error.hpp"
#include "backend/base/log.hpp"
#include "backend/commands/control.hpp"

namespace transom::backend {
namespace {

constexpr double wheel_units_per_step = 120;
constexpr double touchpad_pixels_per_step = 15;

// Switches, and the buttons for power and sleep, stay the host's.
bool is_for_guests(libinput_device *device)
{
    const auto has_key = [device](int code) {
        return libinput_device_keyboard_has_key(device, code) == 1;
    };
    if (libinput_device_has_capability(device, LIBINPUT_DEVICE_CAP_POINTER) ||
        libinput_device_has_capability(device, LIBINPUT_DEVICE_CAP_TOUCH) || has_key(KEY_A))
        return true;
    return libinput_device_has_capability(device, LIBINPUT_DEVICE_CAP_KEYBOARD) &&
           !has_key(KEY_POWER) && !has_key(KEY_SLEEP);
}

} // namespace

HostInput::HostInput(udev *context, const Fd &broker, std::string connector, InputSender &sender,
                     Callback on_quit)
    : broker_(broker), connector_(std::move(connector)), sender_(sender),
      on_quit_(std::move(on_quit)), libinput_(nullptr, libinput_unref)
{
    static constexpr libinput_interface interface{open_device, close_device};
    libinput_.reset(libinput_udev_create_context(&interface, this, context));
    if (!libinput_ || libinput_udev_assign_seat(libinput_.get(), "seat0"))
        throw Error(EIO, "cannot watch the input devices; is udev running?");
}

int HostInput::open_device(const char *path, int, void *self)
try {
    auto &input = *static_cast<HostInput *>(self);
    Fd device = ask(input.broker_, {input_question, path}).descriptor;
    return (input.devices_by_path_[path] = std::move(device)).get();
} catch (const Error &error) {
    log(error.what());
    return -error.code();
}

void HostInput::close_device(int fd, void *self)
{
    std::erase_if(static_cast<HostInput *>(self)->devices_by_path_,
                  [fd](const auto &entry) { return entry.second.get() == fd; });
}

// The grab fails if another viewer has it.
void HostInput::claim(libinput_device *device)
{
    const auto opened =
        devices_by_path_.find(text("/dev/input/", libinput_device_get_sysname(device)));
    const char *output = libinput_device_get_output_name(device);
    if (opened == devices_by_path_.end() || !is_for_guests(device) ||
        (output && output != connector_) || ioctl(opened->second.get(), EVIOCGRAB, 1)) {
        libinput_device_config_send_events_set_mode(device, LIBINPUT_CONFIG_SEND_EVENTS_DISABLED);
        return;
    }
    libinput_device_config_tap_set_enabled(device, LIBINPUT_CONFIG_TAP_ENABLED);
    log("taking input from ", quote(libinput_device_get_name(device)));
}

void HostInput::dispatch()
{
    libinput_dispatch(libinput_.get());
    while (const std::unique_ptr<libinput_event, void (*)(libinput_event *)> event{
        libinput_get_event(libinput_.get()), libinput_event_destroy}) {
        switch (const libinput_event_type type = libinput_event_get_type(event.get())) {
        case LIBINPUT_EVENT_DEVICE_ADDED:
            claim(libinput_event_get_device(event.get()));
            break;
        case LIBINPUT_EVENT_KEYBOARD_KEY:
            handle_key(libinput_event_get_keyboard_event(event.get()));
            break;
        case LIBINPUT_EVENT_POINTER_MOTION:
        case LIBINPUT_EVENT_POINTER_MOTION_ABSOLUTE:
        case LIBINPUT_EVENT_POINTER_BUTTON:
        case LIBINPUT_EVENT_POINTER_SCROLL_WHEEL:
        case LIBINPUT_EVENT_POINTER_SCROLL_FINGER:
        case LIBINPUT_EVENT_POINTER_SCROLL_CONTINUOUS:
            handle_pointer(type, libinput_event_get_pointer_event(event.get()));
            break;
        case LIBINPUT_EVENT_TOUCH_DOWN:
        case LIBINPUT_EVENT_TOUCH_MOTION:
        case LIBINPUT_EVENT_TOUCH_UP:
        case LIBINPUT_EVENT_TOUCH_CANCEL:
            handle_touch(type, libinput_event_get_touch_event(event.get()));
            break;
        default:
            break;
        }
    }
}

void HostInput::handle_key(libinput_event_keyboard *event)
{
    const std::uint32_t code = libinput_event_keyboard_get_key(event);
    const bool down = libinput_event_keyboard_get_key_state(event) == LIBINPUT_KEY_STATE_PRESSED;
    if (on_quit_ && down && code == KEY_Q && sender_.ctrl_alt_held())
        on_quit_();
    else
        sender_.key(0, code, down);
}

void HostInput::handle_pointer(libinput_event_type type, libinput_event_pointer *event)
{
    const Size frame = sender_.frame_size();
    constexpr auto vertical = LIBINPUT_POINTER_AXIS_SCROLL_VERTICAL;
    if (type == LIBINPUT_EVENT_POINTER_MOTION)
        move_to(x_ + libinput_event_pointer_get_dx(event),
                y_ + libinput_event_pointer_get_dy(event));
    else if (type == LIBINPUT_EVENT_POINTER_MOTION_ABSOLUTE)
        move_to(libinput_event_pointer_get_absolute_x_transformed(event, frame.width),
                libinput_event_pointer_get_absolute_y_transformed(event, frame.height));
    else if (type == LIBINPUT_EVENT_POINTER_BUTTON)
        sender_.button(libinput_event_pointer_get_button(event),
                       libinput_event_pointer_get_button_state(event) ==
                           LIBINPUT_BUTTON_STATE_PRESSED);
    else if (libinput_event_pointer_has_axis(event, vertical))
        sender_.scroll(type == LIBINPUT_EVENT_POINTER_SCROLL_WHEEL
                           ? libinput_event_pointer_get_scroll_value_v120(event, vertical) /
                                 wheel_units_per_step
                           : libinput_event_pointer_get_scroll_value(event, vertical) /
                                 touchpad_pixels_per_step);
}

void HostInput::move_to(double x, double y)
{
    x_ = std::clamp(x, 0.0, sender_.frame_size().width - 1.0);
    y_ = std::clamp(y, 0.0, sender_.frame_size().height - 1.0);
    sender_.move({static_cast<std::int32_t>(x_), static_cast<std::int32_t>(y_)});
}

void HostInput::handle_touch(libinput_event_type type, libinput_event_touch *event)
{
    const Size frame = sender_.frame_size();
    const auto finger = static_cast<std::uint32_t>(libinput_event_touch_get_seat_slot(event));
    if (type == LIBINPUT_EVENT_TOUCH_UP || type == LIBINPUT_EVENT_TOUCH_CANCEL)
        return sender_.lift(finger);
    sender_.touch(
        finger,
        {static_cast<std::int32_t>(libinput_event_touch_get_x_transformed(event, frame.width)),
         static_cast<std::int32_t>(libinput_event_touch_get_y_transformed(event, frame.height))});
}

} // namespace transom::backend
