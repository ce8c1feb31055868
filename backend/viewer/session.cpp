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

ViewerSession::ViewerSession(Screen &screen, Inputs &inputs, Origin origin, Fd socket,
                             Callback on_end)
    : screen_(screen), seat_(inputs, screen), origin_(origin), socket_(std::move(socket)),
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
    auto packet = receive_packet(socket_.get());
    const auto message = packet ? decode_packet<FromViewer>(packet->bytes) : std::nullopt;
    if (!message)
        return Callback{on_end_}();
    std::visit(
        [&]<class Body>(const Body &body) {
            if constexpr (std::is_same_v<Body, message::Scanout>)
                handle(body, std::move(packet->attachment));
            else
                handle(body);
        },
        *message);
}

void ViewerSession::handle(const message::Ready &ready)
{
    ready_ = ready;
    changed_ |= ready.at_once ||
                (ready.follow_cursor && screen_.cursor().position != sent_cursor_position_);
    schedule_frame();
}

void ViewerSession::handle(const message::Draw &draw)
{
    if (draw.scanout >= scanouts_.count())
        return send(message::NoScanout{draw.scanout});
    draw_ = draw;
    handle(message::Ready{.at_once = 0, .follow_cursor = 1});
}

void ViewerSession::handle(const message::Scanout &scanout, Fd memory)
try {
    if (origin_ != Origin::local)
        throw Error(EPERM, "the viewer is not local");
    scanouts_.add(scanout, std::move(memory));
} catch (const Error &error) {
    screen_.display().log("cannot draw into a viewer's buffer: ", error.what());
}

void ViewerSession::handle(const message::Key &key)
{
    seat_.key(key.keysym, key.code, key.down != 0);
}

void ViewerSession::handle(const message::Pointer &pointer)
{
    seat_.point(pointer.x, pointer.y, size_, pointer.buttons);
}

void ViewerSession::handle(const message::Touch &touch)
{
    if (touch.down)
        seat_.touch(touch.contact, touch.x, touch.y, size_);
    else
        seat_.lift(touch.contact);
}

void ViewerSession::handle(const message::RequestSize &request)
{
    if (!request.valid())
        return;
    requested_ = request;
    resize_timer_.start(resize_delay);
}

void ViewerSession::resize()
try {
    screen_.request_mode(requested_.size, requested_.refresh_hz);
} catch (const Error &error) {
    screen_.display().log("cannot resize: ", error.what());
}

void ViewerSession::schedule_frame()
{
    if (changed_ && ready_ && !frame_timer_.running())
        frame_timer_.start(
            std::max(next_frame_time_ - Clock::now(), screen_.display().guest().work.delay()));
}

void ViewerSession::send_changes()
{
    changed_ = false;
    const ScreenChanges changes = draw_ ? watch_.take_flips() : watch_.take_changes();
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
    if (draw_) {
        const bool on_plane = cursor.image.size.width <= draw_->cursor_plane.width &&
                              cursor.image.size.height <= draw_->cursor_plane.height;
        send_frame(scanouts_.draw(draw_->scanout, screen_, changes, !on_plane),
                   cursor.visible && on_plane);
    } else {
        send_frame(changes.new_picture ? Region(size_.rect()) : changes.damage, cursor.visible);
        // A monitor sets its own pace.
        next_frame_time_ = Clock::now() + shortest_frame_time;
    }
    ready_.reset();
}

void ViewerSession::send_picture()
{
    if (screen_.on())
        size_ = screen_.mode();
    send(message::Picture{size_}, screen_.on() && !draw_ ? screen_.picture().fd() : -1);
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

void ViewerSession::send_frame(const Region &damage, bool cursor_visible)
{
    sent_cursor_position_ = screen_.cursor().position;
    sent_cursor_visible_ = screen_.cursor().visible;
    message::Frame frame{sent_cursor_position_, cursor_visible, 0, {}};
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
