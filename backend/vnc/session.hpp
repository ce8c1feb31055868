// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/display/screen.hpp"
#include "backend/input/input.hpp"
#include "backend/vnc/messages.hpp"

namespace transom::backend {

// The daemon's side of one transom-vnc process: frames go out and input comes in. That process
// faces the network, so what it says is checked.
class VncSession : Pinned {
public:
    // `on_end` may destroy the session.
    VncSession(Device &display, Screen &screen, Inputs &inputs, Fd socket, Callback on_end);
    ~VncSession();

    // Whether the process got as far as serving.
    [[nodiscard]] bool started() const { return started_; }

private:
    void receive();
    void handle(const VncMessage &message);
    void schedule_frame();
    void send_frame();
    void press(std::uint32_t code, bool down);
    void point(const VncMessage &message);
    void release_all();
    void resize();
    [[nodiscard]] Input *input(Inputs::Part part) const;

    Device &display_;
    Screen &screen_;
    Inputs &inputs_;
    std::string unique_id_;
    Fd socket_;
    Callback on_end_;
    FdWatch readable_;
    bool started_ = false;

    Size size_;
    bool changed_ = true;
    bool wanted_ = true;
    Clock::time_point last_frame_;
    Timer next_frame_;

    std::set<std::uint32_t> held_;
    std::uint32_t buttons_ = 0;
    Size wanted_size_;
    Timer resize_settled_;
};

} // namespace transom::backend
