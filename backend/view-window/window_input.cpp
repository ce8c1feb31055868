// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/view-window/window_input.hpp"

#include <linux/input-event-codes.h>

namespace transom::backend {
namespace {

// XKB's codes are Linux's plus this, under Wayland and X11 alike.
constexpr std::uint32_t xkb_code_offset = 8;

std::uint32_t button_code(guint button)
{
    static const std::map<guint, std::uint32_t> codes{{GDK_BUTTON_PRIMARY, BTN_LEFT},
                                                      {GDK_BUTTON_MIDDLE, BTN_MIDDLE},
                                                      {GDK_BUTTON_SECONDARY, BTN_RIGHT},
                                                      {8, BTN_SIDE},
                                                      {9, BTN_EXTRA}};
    const auto found = codes.find(button);
    return found == codes.end() ? 0 : found->second;
}

} // namespace

WindowInput::WindowInput(GtkWidget *window, GtkWidget *area, InputSender &sender, bool ignore,
                         std::function<void()> toggle_full_screen)
    : area_(area), sender_(sender), ignore_(ignore),
      toggle_full_screen_(std::move(toggle_full_screen))
{
    connect_signal<&WindowInput::on_key>(window, "key-press-event", this);
    if (ignore)
        return;
    gtk_widget_add_events(area, GDK_POINTER_MOTION_MASK | GDK_BUTTON_PRESS_MASK |
                                    GDK_BUTTON_RELEASE_MASK | GDK_SCROLL_MASK |
                                    GDK_SMOOTH_SCROLL_MASK | GDK_TOUCH_MASK);
    connect_signal<&WindowInput::on_key>(window, "key-release-event", this);
    // The releases of keys that are held now will go to another window.
    g_signal_connect_swapped(window, "notify::is-active",
                             G_CALLBACK(+[](InputSender *held) { held->release_keys(); }), &sender);
    connect_signal<&WindowInput::on_motion>(area, "motion-notify-event", this);
    connect_signal<&WindowInput::on_button>(area, "button-press-event", this);
    connect_signal<&WindowInput::on_button>(area, "button-release-event", this);
    connect_signal<&WindowInput::on_scroll>(area, "scroll-event", this);
    connect_signal<&WindowInput::on_touch>(area, "touch-event", this);
}

void WindowInput::on_key(GdkEventKey *event)
{
    constexpr guint ctrl_alt = GDK_CONTROL_MASK | GDK_MOD1_MASK;
    const bool down = event->type == GDK_KEY_PRESS;
    const std::uint32_t code =
        std::max<std::uint32_t>(event->hardware_keycode, xkb_code_offset) - xkb_code_offset;
    // A layout without Latin letters has it by position.
    const guint letter = gdk_keyval_to_lower(event->keyval);
    if (down && (event->state & ctrl_alt) == ctrl_alt &&
        (letter == GDK_KEY_f || (letter > GDK_KEY_z && code == KEY_F)))
        toggle_full_screen_();
    else if (!ignore_)
        sender_.key(event->keyval, code, down);
}

Point WindowInput::pixel_at(double x, double y) const
{
    const int scale = gtk_widget_get_scale_factor(area_);
    return {static_cast<std::int32_t>(x * scale), static_cast<std::int32_t>(y * scale)};
}

void WindowInput::on_motion(GdkEventMotion *event)
{
    sender_.move(pixel_at(event->x, event->y));
}

// GTK adds an event of its own to a double click.
void WindowInput::on_button(GdkEventButton *event)
{
    if (event->type != GDK_BUTTON_PRESS && event->type != GDK_BUTTON_RELEASE)
        return;
    sender_.move(pixel_at(event->x, event->y));
    sender_.button(button_code(event->button), event->type == GDK_BUTTON_PRESS);
}

void WindowInput::on_scroll(GdkEventScroll *event)
{
    if (event->direction == GDK_SCROLL_SMOOTH)
        sender_.scroll(event->delta_y);
    else if (event->direction == GDK_SCROLL_UP || event->direction == GDK_SCROLL_DOWN)
        sender_.scroll(event->direction == GDK_SCROLL_UP ? -1 : 1);
}

void WindowInput::on_touch(GdkEventTouch *event)
{
    const std::uint32_t finger =
        fingers_.try_emplace(event->sequence, next_finger_++).first->second;
    if (event->type == GDK_TOUCH_BEGIN || event->type == GDK_TOUCH_UPDATE)
        return sender_.touch(finger, pixel_at(event->x, event->y));
    sender_.lift(finger);
    fingers_.erase(event->sequence);
}

} // namespace transom::backend
