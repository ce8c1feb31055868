// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/view/client.hpp"

#include <poll.h>
#include <sys/socket.h>

#include "backend/view/broker.hpp"
#include "backend/viewer/received.hpp"

namespace transom::backend {
namespace {

constexpr int send_timeout_ms = 5000;

} // namespace

bool ViewClient::connect()
try {
    Reply reply = ask(broker_, {session_question});
    session_ = std::move(reply.descriptor);
    guest_ = reply.summary;
    wait_ = true;
    if (waiting_log_.end())
        log("showing ", quote(guest_));
    return true;
} catch (const Error &error) {
    if (!wait_)
        throw;
    waiting_log_.waiting(error.what());
    return false;
}

void ViewClient::disconnect()
{
    session_ = {};
    picture_.reset();
    picture_size_ = {};
    cursor_ = {};
}

// The daemon sends all of a frame's messages at once.
std::optional<ViewClient::Update> ViewClient::receive_frame()
{
    Update update;
    while (auto packet = receive_packet(fd())) {
        const auto received = decode_packet<ToViewer>(packet->bytes);
        if (!received)
            throw Error(EPROTO, "the daemon is of another version; restart it");

        if (const auto *picture = std::get_if<message::Picture>(&*received)) {
            receive_picture(picture_, picture->size, std::move(packet->attachment));
            picture_size_ = picture->size;
            update.new_picture = true;
        } else if (const auto *shape = std::get_if<message::CursorShape>(&*received)) {
            cursor_.image = received_cursor(*shape, std::move(packet->attachment));
            update.new_cursor_image = true;
        } else if (std::holds_alternative<message::NoScanout>(*received)) {
            throw Error(ENOTSUP, "the daemon cannot draw on this monitor; its log says why");
        } else {
            const auto &frame = std::get<message::Frame>(*received);
            cursor_.position = frame.cursor_position;
            cursor_.visible = frame.cursor_visible && !cursor_.image.pixels.empty();
            update.damage.assign(frame.damage.begin(),
                                 frame.damage.begin() +
                                     std::min<std::size_t>(frame.rect_count, frame.damage.size()));
            return update;
        }
    }
    return std::nullopt;
}

// A lost message might be a key's release. Ending the session releases everything.
void ViewClient::send(const FromViewer &message, int attachment)
{
    if (!connected())
        return;
    const std::string bytes = encode_packet(message);
    pollfd writable{fd(), POLLOUT, 0};
    while (!send_packet(fd(), bytes, attachment))
        if (errno != EAGAIN || TEMP_FAILURE_RETRY(poll(&writable, 1, send_timeout_ms)) != 1)
            return static_cast<void>(shutdown(fd(), SHUT_RDWR));
}

Placement ViewClient::placement(Size frame) const
{
    return {picture_size_.width ? picture_size_ : frame, frame};
}

} // namespace transom::backend
