// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/view-window/window_input.hpp"

namespace transom::backend {

// Shows one guest in a window. It first takes the guest's size, and from then on sets it.
class Window : Pinned {
public:
    // `client` may be connected already. `name` is the title until the guest is found.
    Window(ViewClient &client, std::string name, bool no_input);

private:
    void connect();
    void start_session();
    // False once the session has ended.
    bool receive_frame();
    void ask_for_frame();
    void show(Size size);
    void show_cursor();
    void update_title();
    void toggle_full_screen();

    void on_draw(cairo_t *context);
    void on_resize(GdkRectangle *allocation);
    void request_size();
    [[nodiscard]] int scale() const { return gtk_widget_get_scale_factor(area_); }

    ViewClient &client_;
    std::string name_;
    GtkWidget *window_;
    GtkWidget *area_;
    InputSender sender_{client_};
    WindowInput input_;

    Size requested_size_;
    bool awaits_drawing_ = false;
    bool cursor_visible_ = false;
};

} // namespace transom::backend
