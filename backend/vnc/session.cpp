// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/vnc/session.hpp"

#include <array>
#include <linux/input-event-codes.h>

#include "backend/base/socket.hpp"

namespace transom::backend {
namespace {

constexpr auto shortest_frame_time = 16ms;
// Dragging a window's edge asks for every size on the way, and each is a mode change.
constexpr auto resize_settling_time = 200ms;
constexpr Size size_without_resolution{640, 480};

// By bit of RFB's button mask. The wheel's two come next.
constexpr std::array<std::uint32_t, 3> buttons{BTN_LEFT, BTN_MIDDLE, BTN_RIGHT};
constexpr std::uint32_t wheel_up = 1 << 3;
constexpr std::uint32_t wheel_down = 1 << 4;

} // namespace

VncSession::VncSession(Device &display, Screen &screen, Inputs &inputs, Fd socket, Callback on_end)
    : display_(display), screen_(screen), inputs_(inputs),
      unique_id_(screen.nodes().find(XENDISPL_FIELD_UNIQUE_ID).value_or("")),
      socket_(std::move(socket)), on_end_(std::move(on_end)),
      readable_(display.loop(), socket_.get(), [this] { receive(); }),
      size_(parse_size(screen.nodes().find(XENDISPL_FIELD_RESOLUTION).value_or(""))
                .value_or(size_without_resolution)),
      next_frame_(display.loop(), [this] { send_frame(); }),
      resize_settled_(display.loop(), [this] { resize(); })
{
    screen_.on_change([this] {
        changed_ = true;
        schedule_frame();
    });
    schedule_frame();
}

VncSession::~VncSession()
{
    screen_.on_change({});
    release_all();
}

void VncSession::receive()
{
    const auto packet = receive_packet(socket_.get());
    if (const auto message = packet ? VncMessage::parse(packet->bytes) : std::nullopt)
        handle(*message);
    else
        Callback{on_end_}();
}

void VncSession::handle(const VncMessage &message)
{
    switch (message.kind) {
    case VncMessage::Kind::ready:
        started_ = wanted_ = true;
        return schedule_frame();
    case VncMessage::Kind::key:
        return press(message.code, message.x != 0);
    case VncMessage::Kind::pointer:
        return point(message);
    case VncMessage::Kind::resize:
        wanted_size_ = {message.x, message.y};
        return resize_settled_.start(resize_settling_time);
    case VncMessage::Kind::viewer_left:
        return release_all();
    default:
        return;
    }
}

void VncSession::schedule_frame()
{
    if (changed_ && wanted_ && !next_frame_.running())
        next_frame_.start(std::max(last_frame_ + shortest_frame_time - Clock::now(),
                                   display_.guest().work.delay()));
}

// A frame that is overwritten while it is read is followed by another, so nothing is locked.
void VncSession::send_frame()
{
    if (screen_.on())
        size_ = screen_.mode();
    const VncMessage frame{VncMessage::Kind::frame, size_.width, size_.height};
    send_packet(socket_.get(), frame.bytes(), screen_.on() ? screen_.picture().fd() : -1);
    changed_ = wanted_ = false;
    last_frame_ = Clock::now();
}

Input *VncSession::input(Inputs::Part part) const
{
    return inputs_.find(display_.guest(), unique_id_, part);
}

void VncSession::press(std::uint32_t code, bool down)
{
    const bool is_button = code >= BTN_LEFT && code <= BTN_TASK;
    Input *device = input(is_button ? Inputs::Part::pointer : Inputs::Part::keyboard);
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

void VncSession::point(const VncMessage &message)
{
    Input *device = input(Inputs::Part::pointer);
    if (!device)
        return;
    device->point(message.x, message.y, size_);

    const std::uint32_t toggled = std::exchange(buttons_, message.code) ^ message.code;
    for (std::size_t bit = 0; bit < buttons.size(); bit++)
        if (toggled >> bit & 1)
            press(buttons[bit], buttons_ >> bit & 1);
    if (toggled & buttons_ & wheel_up)
        device->scroll(-1);
    if (toggled & buttons_ & wheel_down)
        device->scroll(1);
}

void VncSession::release_all()
{
    buttons_ = 0;
    while (!held_.empty())
        press(*held_.begin(), false);
}

void VncSession::resize()
try {
    if (wanted_size_.within(longest_mode_side))
        screen_.nodes().write(XENDISPL_FIELD_RESOLUTION, wanted_size_.name());
} catch (const Error &error) {
    display_.log("cannot resize: ", error.what());
}

} // namespace transom::backend
