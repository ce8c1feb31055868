// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/view-window/window.hpp"

#include <glib-unix.h>

namespace transom::backend {
namespace {

constexpr Size size_without_guest{1024, 768};

} // namespace

Window::Window(ViewClient &client, std::string name, bool no_input)
    : client_(client), name_(std::move(name)), window_(gtk_window_new(GTK_WINDOW_TOPLEVEL)),
      area_(gtk_drawing_area_new()),
      input_(window_, area_, sender_, no_input, [this] { toggle_full_screen(); })
{
    gtk_container_add(GTK_CONTAINER(window_), area_);
    gtk_widget_set_size_request(area_, message::RequestSize::shortest_side,
                                message::RequestSize::shortest_side);
    connect_signal<&Window::on_draw>(area_, "draw", this);
    connect_signal<&Window::on_resize>(area_, "size-allocate", this);
    g_signal_connect(window_, "delete-event", G_CALLBACK(+[]() -> gboolean {
                         gtk_main_quit();
                         return TRUE;
                     }),
                     nullptr);

    if (client_.connected()) {
        start_session();
    } else {
        show(size_without_guest);
        connect();
    }
}

void Window::connect()
{
    update_title();
    g_timeout_add(
        ViewClient::retry_interval.count(),
        [](void *self) -> gboolean {
            auto &window = *static_cast<Window *>(self);
            if (!window.client_.connect())
                return G_SOURCE_CONTINUE;
            window.start_session();
            return G_SOURCE_REMOVE;
        },
        this);
}

void Window::start_session()
{
    name_ = client_.guest();
    update_title();
    g_unix_fd_add(
        client_.fd(), G_IO_IN,
        [](int, GIOCondition, void *self) -> gboolean {
            return exit_on_error([self] { return static_cast<Window *>(self)->receive_frame(); });
        },
        this);
    if (gtk_widget_get_visible(window_)) {
        requested_size_ = {};
        request_size();
    }
    client_.send(message::Ready{.at_once = true, .follow_cursor = false});
}

bool Window::receive_frame()
{
    const auto update = client_.receive_frame();
    if (!update) {
        client_.disconnect();
        awaits_drawing_ = false;
        show(size_without_guest);
        gtk_widget_queue_draw(area_);
        show_cursor();
        connect();
        return false;
    }

    show(client_.picture_size());
    if (update->new_cursor_image || update->new_picture ||
        client_.cursor().visible != cursor_visible_)
        show_cursor();
    if (update->new_picture)
        gtk_widget_queue_draw(area_);
    const Placement placement = client_.placement(sender_.frame_size());
    for (const Rect &rect : update->damage) {
        const Rect shown = placement.to_frame(rect);
        gtk_widget_queue_draw_area(area_, shown.x / scale(), shown.y / scale(),
                                   static_cast<int>(shown.width) / scale() + 2,
                                   static_cast<int>(shown.height) / scale() + 2);
    }
    // A window that is hidden is not drawn, and so costs the host nothing.
    awaits_drawing_ = !update->damage.empty();
    if (!awaits_drawing_)
        ask_for_frame();
    return true;
}

void Window::ask_for_frame()
{
    client_.send(message::Ready{.at_once = false, .follow_cursor = false});
}

void Window::show(Size size)
{
    if (gtk_widget_get_visible(window_))
        return;
    requested_size_ = size;
    gtk_window_set_default_size(GTK_WINDOW(window_), static_cast<int>(size.width) / scale(),
                                static_cast<int>(size.height) / scale());
    gtk_widget_show_all(window_);
}

// The host draws it, so that it moves without delay.
void Window::show_cursor()
{
    const Cursor &cursor = client_.cursor();
    GdkDisplay *display = gtk_widget_get_display(area_);
    GdkCursor *shape = nullptr;
    if (cursor.visible) {
        // GDK keeps the surface, so it must own its pixels.
        const Surface copy(cairo_image_surface_create(CAIRO_FORMAT_ARGB32,
                                                      static_cast<int>(cursor.image.size.width),
                                                      static_cast<int>(cursor.image.size.height)),
                           cairo_surface_destroy);
        std::memcpy(cairo_image_surface_get_data(copy.get()), cursor.image.pixels.data(),
                    cursor.image.size.picture_bytes());
        cairo_surface_mark_dirty(copy.get());
        cairo_surface_set_device_scale(copy.get(), scale(), scale());
        shape = gdk_cursor_new_from_surface(display, copy.get(),
                                            1.0 * cursor.image.hot_spot.x / scale(),
                                            1.0 * cursor.image.hot_spot.y / scale());
    } else if (client_.picture()) {
        shape = gdk_cursor_new_for_display(display, GDK_BLANK_CURSOR);
    }
    gdk_window_set_cursor(gtk_widget_get_window(area_), shape);
    if (shape)
        g_object_unref(shape);
    cursor_visible_ = cursor.visible;
}

void Window::update_title()
{
    const std::string title =
        printable(name_) + (client_.connected() ? " - Ctrl+Alt+F for full screen" : " (waiting)");
    gtk_window_set_title(GTK_WINDOW(window_), title.c_str());
}

// In full screen the guest also gets the keys that the host's desktop would keep, such as Alt+Tab.
void Window::toggle_full_screen()
{
    GdkWindow *surface = gtk_widget_get_window(window_);
    GdkSeat *seat = gdk_display_get_default_seat(gtk_widget_get_display(window_));
    if (gdk_window_get_state(surface) & GDK_WINDOW_STATE_FULLSCREEN) {
        gdk_seat_ungrab(seat);
        gtk_window_unfullscreen(GTK_WINDOW(window_));
    } else {
        gtk_window_fullscreen(GTK_WINDOW(window_));
        gdk_seat_grab(seat, surface, GDK_SEAT_CAPABILITY_KEYBOARD, FALSE, nullptr, nullptr, nullptr,
                      nullptr);
    }
}

void Window::on_draw(cairo_t *context)
{
    const Placement placement = client_.placement(sender_.frame_size());
    const Rect area = placement.area();
    cairo_scale(context, 1.0 / scale(), 1.0 / scale());
    cairo_set_operator(context, CAIRO_OPERATOR_SOURCE);
    if (!client_.picture() || area != sender_.frame_size().rect()) {
        cairo_set_source_rgb(context, 0, 0, 0);
        cairo_paint(context);
    }
    if (client_.picture()) {
        const Size size = placement.picture();
        const auto width = static_cast<int>(size.width);
        const Surface picture(cairo_image_surface_create_for_data(
                                  reinterpret_cast<unsigned char *>(client_.picture()),
                                  CAIRO_FORMAT_RGB24, width, static_cast<int>(size.height),
                                  width * 4),
                              cairo_surface_destroy);
        cairo_rectangle(context, area.x, area.y, area.width, area.height);
        cairo_translate(context, area.x, area.y);
        cairo_scale(context, 1.0 * area.width / size.width, 1.0 * area.height / size.height);
        cairo_set_source_surface(context, picture.get(), 0, 0);
        cairo_pattern_set_extend(cairo_get_source(context), CAIRO_EXTEND_PAD);
        cairo_pattern_set_filter(cairo_get_source(context), CAIRO_FILTER_BILINEAR);
        cairo_fill(context);
    }
    if (std::exchange(awaits_drawing_, false))
        ask_for_frame();
}

void Window::on_resize(GdkRectangle *allocation)
{
    sender_.set_frame_size({static_cast<std::uint32_t>(allocation->width * scale()),
                            static_cast<std::uint32_t>(allocation->height * scale())});
    request_size();
}

void Window::request_size()
{
    if (std::exchange(requested_size_, sender_.frame_size()) != sender_.frame_size())
        client_.send(message::RequestSize{requested_size_});
}

} // namespace transom::backend
