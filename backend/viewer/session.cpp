// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/viewer/session.hpp"

#include <sys/socket.h>

#include "backend/base/socket.hpp"

namespace transom::backend {
namespace {

// Well under a frame at 60 Hz, so that it never delays one of those.
constexpr auto shortest_frame_time = 8ms;
// Dragging a window's edge asks for every size on the way, and each is a mode change.
constexpr auto resize_delay = 200ms;

// For a screen that has not been on yet.
Size initial_size(const Screen &screen)
try {
    return screen.resolution();
} catch (const Error &) {
    return {640, 480};
}

} // namespace

ViewerSession::ViewerSession(Screen &screen, Inputs &inputs, Fd socket, Callback on_end)
    : screen_(screen), seat_(inputs, screen), socket_(std::move(socket)),
      on_end_(std::move(on_end)),
      readable_(screen.display().loop(), socket_.get(), [this] { receive(); }),
      size_(initial_size(screen)),
      frame_timer_(screen.display().loop(), [this] { send_changes(); }),
      watch_(screen,
             [this] {
                 changed_ = true;
                 schedule_frame();
             }),
      resize_timer_(screen.display().loop(), [this] { resize(); })
{
}

void ViewerSession::receive()
{
    const auto packet = receive_packet(socket_.get());
    if (const auto message = packet ? decode_packet<FromViewer>(packet->bytes) : std::nullopt)
        std::visit([this](const auto &body) { handle(body); }, *message);
    else
        Callback{on_end_}();
}

void ViewerSession::handle(const message::Ready &ready)
{
    ready_ = ready;
    changed_ |= ready.at_once ||
                (ready.follow_cursor && screen_.cursor().position != sent_cursor_position_);
    schedule_frame();
}

void ViewerSession::handle(const message::Key &key)
{
    seat_.key(key.keysym, key.code, key.down != 0);
}

void ViewerSession::handle(const message::Pointer &pointer)
{
    seat_.point(pointer.x, pointer.y, size_, pointer.buttons);
}

void ViewerSession::handle(const message::RequestSize &request)
{
    if (!request.valid())
        return;
    requested_size_ = request.size;
    resize_timer_.start(resize_delay);
}

void ViewerSession::resize()
try {
    screen_.request_size(requested_size_);
} catch (const Error &error) {
    screen_.display().log("cannot resize: ", error.what());
}

void ViewerSession::schedule_frame()
{
    if (changed_ && ready_ && !frame_timer_.running())
        frame_timer_.start(std::max(last_frame_time_ + shortest_frame_time - Clock::now(),
                                    screen_.display().guest().work.delay()));
}

void ViewerSession::send_changes()
{
    changed_ = false;
    const ScreenChanges changes = watch_.take_changes();
    const Cursor &cursor = screen_.cursor();
    const message::Ready ready = ready_.value_or(message::Ready{});
    const bool cursor_changed = changes.new_cursor_image ||
                                cursor.visible != sent_cursor_visible_ ||
                                (ready.follow_cursor && cursor.position != sent_cursor_position_);
    if (!ready.at_once && !changes.new_picture && changes.damage.empty() && !cursor_changed)
        return;

    if (changes.new_picture)
        send_picture();
    if (changes.new_cursor_image)
        send_cursor_shape();
    send_frame(changes.new_picture ? Region(size_.rect()) : changes.damage);
    ready_.reset();
    last_frame_time_ = Clock::now();
}

void ViewerSession::send_picture()
{
    if (screen_.on())
        size_ = screen_.mode();
    send(message::Picture{size_}, screen_.on() ? screen_.picture().fd() : -1);
}

void ViewerSession::send_cursor_shape()
{
    const CursorImage &image = screen_.cursor().image;
    const message::CursorShape shape{image.size, image.hot_spot};
    if (image.pixels.empty())
        return send(shape);
    const MemoryFile pixels(image.size.picture_bytes());
    std::memcpy(pixels.bytes().data(), image.pixels.data(), pixels.bytes().size());
    send(shape, pixels.fd());
}

void ViewerSession::send_frame(const Region &damage)
{
    sent_cursor_position_ = screen_.cursor().position;
    sent_cursor_visible_ = screen_.cursor().visible;
    message::Frame frame{sent_cursor_position_, sent_cursor_visible_, 0, {}};
    for (const Rect &rect : damage.rects(frame.damage.size()))
        frame.damage.at(frame.rect_count++) = rect;
    send(frame);
}

// Only a viewer that asks without reading fills the socket. receive() then sees the end.
void ViewerSession::send(const ToViewer &message, int attachment)
{
    if (!send_packet(socket_.get(), encode_packet(message), attachment))
        shutdown(socket_.get(), SHUT_RDWR);
}

} // namespace transom::backend
