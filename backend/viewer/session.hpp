// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/display/screen.hpp"
#include "backend/input/seat.hpp"
#include "backend/viewer/scanouts.hpp"

namespace transom::backend {

// The daemon's side of one viewer: frames go out, and input comes in. The viewer's process may face
// the network, so what it says is checked.
class ViewerSession : Pinned {
public:
    // Only a local viewer may lend scanouts.
    enum class Origin { remote, local };

    // `on_end` is called when the socket closes or is misused. It may destroy the session.
    ViewerSession(Screen &screen, Inputs &inputs, Origin origin, Fd socket, Callback on_end);

private:
    void receive();
    void handle(const message::Ready &ready);
    void handle(const message::Draw &draw);
    void handle(const message::Scanout &scanout, Fd memory);
    void handle(const message::Key &key);
    void handle(const message::Pointer &pointer);
    void handle(const message::Touch &touch);
    void handle(const message::RequestSize &request);
    void resize();

    void schedule_frame();
    void send_changes();
    void send_picture();
    void send_cursor_shape();
    void send_frame(const Region &damage, bool cursor_visible);
    void send(const ToViewer &message, int attachment = -1);

    Screen &screen_;
    Seat seat_;
    Origin origin_;
    Fd socket_;
    Callback on_end_;
    FdWatch readable_;

    Size size_;
    bool changed_ = true;
    std::optional<message::Ready> ready_;
    std::optional<message::Draw> draw_;
    Scanouts scanouts_;
    bool sent_cursor_visible_ = false;
    Point sent_cursor_position_;
    Clock::time_point next_frame_time_;
    Timer frame_timer_;
    ScreenWatch watch_;

    message::RequestSize requested_;
    Timer resize_timer_;
};

} // namespace transom::backend
