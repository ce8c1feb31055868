// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <functional>

#include "backend/view-window/gtk.hpp"
#include "backend/view/input_sender.hpp"

namespace transom::backend {

// Passes on what is typed into a window, and what the pointer and fingers do in one of its widgets.
class WindowInput : Pinned {
public:
    // With `ignore`, only the shortcut works.
    WindowInput(GtkWidget *window, GtkWidget *area, InputSender &sender, bool ignore,
                std::function<void()> toggle_full_screen);

private:
    void on_key(GdkEventKey *event);
    void on_motion(GdkEventMotion *event);
    void on_button(GdkEventButton *event);
    void on_scroll(GdkEventScroll *event);
    void on_touch(GdkEventTouch *event);
    [[nodiscard]] Point pixel_at(double x, double y) const;

    GtkWidget *area_;
    InputSender &sender_;
    bool ignore_;
    std::function<void()> toggle_full_screen_;
    std::map<GdkEventSequence *, std::uint32_t> fingers_;
    std::uint32_t next_finger_ = 0;
};

} // namespace transom::backend
