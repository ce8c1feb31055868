// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <chrono>

#include "backend/viewer/messages.hpp"
#include "backend/vnc-server/canvas.hpp"
#include "backend/vnc-server/encoder.hpp"

namespace transom::backend {

// Serves a screen to one viewer that has done the handshake. It asks the daemon for a frame only
// while the viewer is asking for one.
class VncServer : Pinned {
public:
    VncServer(int socket, const std::string &title);

    // Ends only by an exception.
    [[noreturn]] void run();

private:
    // What the daemon has been asked, and has not answered yet.
    enum class Awaited { nothing, next_change, present_frame };

    Size receive_first_frame();
    void receive_frame();
    void take_cursor_shape(const message::CursorShape &shape, Fd memory);
    void take_frame(const message::Frame &frame);

    void read_viewer_message();
    void read_update_request();
    void read_pointer();
    void read_set_desktop_size();

    void serve_request(bool frame_is_current);
    void send_update();
    void send_pseudo_rectangles();
    [[nodiscard]] std::optional<Encoding> cursor_encoding() const;

    SocketStream viewer_;
    Canvas canvas_;
    Cursor cursor_;
    bool cursor_shape_pending_ = true;
    Awaited awaited_ = Awaited::nothing;
    bool unsent_changes_ = false;
    std::set<Encoding> confirmed_;
    std::chrono::steady_clock::time_point last_pointer_time_;
    Encoder encoder_;
};

} // namespace transom::backend
