// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/vnc-server/server.hpp"

#include <poll.h>

#include "backend/base/error.hpp"
#include "backend/viewer/received.hpp"
#include "backend/vnc-server/cursor_shape.hpp"
#include "backend/vnc-server/daemon.hpp"
#include "backend/vnc-server/input_events.hpp"
#include "backend/vnc/helper_protocol.hpp"

namespace transom::backend {
namespace {

enum ClientMessage : std::uint8_t {
    set_pixel_format = 0,
    set_encodings = 2,
    framebuffer_update_request = 3,
    key_event = 4,
    pointer_event = 5,
    client_cut_text = 6,
    // UltraVNC sends these four without being offered them.
    set_scale = 8,
    set_server_input = 9,
    set_single_window = 10,
    set_scale_factor = 15,
    set_desktop_size = 251,
    qemu_client_message = 255,
};

constexpr std::uint8_t framebuffer_update = 0;

// Echoing a viewer's own motion would drag its cursor back.
constexpr std::chrono::seconds pointer_echo_time{1};

} // namespace

VncServer::VncServer(int socket, const std::string &title)
    : viewer_(socket), encoder_(socket, title, receive_first_frame())
{
}

// ServerInit needs the size.
Size VncServer::receive_first_frame()
{
    tell_daemon(message::Ready{.at_once = true, .follow_cursor = false});
    receive_frame();
    return canvas_.picture_size();
}

void VncServer::run()
{
    for (;;) {
        std::array<pollfd, 2> waiting{{{viewer_.fd(), POLLIN, 0}, {daemon_descriptor, POLLIN, 0}}};
        if (TEMP_FAILURE_RETRY(poll(waiting.data(), waiting.size(), -1)) < 0)
            throw_errno("cannot wait");
        if (waiting[0].revents)
            read_viewer_message();
        if (waiting[1].revents)
            receive_frame();
        serve_request(waiting[1].revents != 0);
    }
}

void VncServer::receive_frame()
{
    for (;;) {
        auto [received, memory] = receive_from_daemon();
        if (const auto *picture = std::get_if<message::Picture>(&received))
            canvas_.set_picture(picture->size, std::move(memory));
        else if (const auto *shape = std::get_if<message::CursorShape>(&received))
            take_cursor_shape(*shape, std::move(memory));
        else
            return take_frame(std::get<message::Frame>(received));
    }
}

void VncServer::take_cursor_shape(const message::CursorShape &shape, Fd memory)
{
    cursor_.image = received_cursor(shape, std::move(memory));
    cursor_shape_pending_ = true;
    canvas_.add_cursor_damage();
}

void VncServer::take_frame(const message::Frame &frame)
{
    for (std::size_t i = 0; i < frame.rect_count; i++)
        canvas_.add_damage(frame.damage.at(i));
    const bool visible = frame.cursor_visible != 0;
    cursor_shape_pending_ |= visible != std::exchange(cursor_.visible, visible);
    cursor_.position = frame.cursor_position;
    unsent_changes_ = true;
    awaited_ = Awaited::nothing;
}

void VncServer::read_viewer_message()
{
    switch (const std::uint8_t type = viewer_.peek()) {
    case set_encodings:
    case set_pixel_format:
        cursor_shape_pending_ = unsent_changes_ = true;
        awaited_ = Awaited::nothing;
        return encoder_.read_message(type);
    case framebuffer_update_request:
        return read_update_request();
    case key_event:
        return tell_daemon(read_key_event(viewer_));
    case qemu_client_message:
        return tell_daemon(read_qemu_key_event(viewer_));
    case pointer_event:
        return read_pointer();
    case client_cut_text:
        return skip_cut_text(viewer_);
    case set_desktop_size:
        return read_set_desktop_size();
    case set_scale:
    case set_scale_factor:
    case set_server_input:
        return viewer_.skip(4);
    case set_single_window:
        return viewer_.skip(6);
    default:
        throw Error(EPROTO, "it sent a message of type ", type, ", which was not offered");
    }
}

void VncServer::read_update_request()
{
    const std::string bytes = viewer_.read(10);
    const auto field = [&](std::size_t offset) { return number_at<std::uint16_t>(bytes, offset); };
    encoder_.request_update({field(2), field(4), field(6), field(8)}, bytes[1] != 0);
}

void VncServer::read_pointer()
{
    last_pointer_time_ = std::chrono::steady_clock::now();
    tell_daemon(read_pointer_event(viewer_, confirmed_.contains(Encoding::extended_mouse_buttons)));
}

// It is answered at once: the guest may never switch, and until then viewers ask for no other size.
void VncServer::read_set_desktop_size()
{
    constexpr std::size_t bytes_per_screen = 16;
    const std::string bytes = viewer_.read(8);
    viewer_.skip(number_at<std::uint8_t>(bytes, 6) * bytes_per_screen);
    const message::RequestSize request{
        {number_at<std::uint16_t>(bytes, 2), number_at<std::uint16_t>(bytes, 4)}};
    if (!request.valid())
        return encoder_.answer_resize(Encoder::ResizeStatus::invalid);
    tell_daemon(request);
    encoder_.answer_resize(request.size == encoder_.size() ? Encoder::ResizeStatus::done
                                                           : Encoder::ResizeStatus::forwarded);
}

// While the daemon is not asked, the picture goes stale. So a request that could be answered now
// still waits for the present frame.
void VncServer::serve_request(bool frame_is_current)
{
    if (!encoder_.update_requested())
        return;
    if (frame_is_current || awaited_ == Awaited::next_change)
        send_update();
    if (!encoder_.update_requested() || awaited_ != Awaited::nothing)
        return;

    const bool at_once = !frame_is_current && (encoder_.update_pending() || unsent_changes_);
    const bool follow_cursor = !cursor_encoding() || encoder_.wants_cursor_position();
    tell_daemon(message::Ready{at_once, follow_cursor});
    awaited_ = at_once ? Awaited::present_frame : Awaited::next_change;
}

void VncServer::send_update()
{
    const Size size = encoder_.can_resize() ? canvas_.picture_size() : encoder_.size();
    const Region damage = canvas_.update(size, cursor_encoding() ? nullptr : &cursor_);
    encoder_.set_pixels(size, canvas_.pixels(), damage);
    if (encoder_.wants_cursor_position() &&
        std::chrono::steady_clock::now() - last_pointer_time_ > pointer_echo_time)
        encoder_.set_cursor_position(cursor_.position);
    send_pseudo_rectangles();
    encoder_.send_update();
    unsent_changes_ = false;
}

// They go in an update of their own, which leaves the viewer's request open, as with QEMU.
void VncServer::send_pseudo_rectangles()
{
    std::string rectangles;
    std::uint16_t count = 0;
    for (const Encoding offer :
         {Encoding::qemu_extended_key_event, Encoding::extended_mouse_buttons}) {
        if (!encoder_.supports(offer)) {
            confirmed_.erase(offer);
        } else if (confirmed_.insert(offer).second) {
            rectangles += rectangle_header({}, offer);
            count++;
        }
    }
    if (const auto encoding = cursor_encoding();
        std::exchange(cursor_shape_pending_, false) && encoding) {
        rectangles +=
            encode_cursor(cursor_, *encoding, std::bind_front(&Encoder::translate, &encoder_));
        count++;
    }
    if (count)
        viewer_.write(big_endian(framebuffer_update, std::uint8_t{0}, count) + rectangles);
}

std::optional<Encoding> VncServer::cursor_encoding() const
{
    for (const Encoding encoding :
         {Encoding::cursor_with_alpha, Encoding::vmware_cursor, Encoding::cursor})
        if (encoder_.supports(encoding))
            return encoding;
    return std::nullopt;
}

} // namespace transom::backend
