// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <new>

#include "core-cxx/display/frontend.hpp"

using transom::display::Frontend;
using transom::display::Scanout;

struct transom_display : Frontend {
    using Frontend::Frontend;

    Scanout &scanout(unsigned connector) { return connectors()[connector].scanout; }
};

size_t transom_display_size()
{
    return sizeof(transom_display);
}

transom_display *transom_display_init(void *memory, transom_xen_host *host,
                                      const transom_display_ops *ops, unsigned int connectors)
{
    return new (memory) transom_display(*host, *ops, connectors);
}

void transom_display_connect(transom_display *display, const transom_xen_rings *rings,
                             unsigned int version, uint32_t features)
{
    display->connect(rings, version, features);
}

void transom_display_disconnect(transom_display *display)
{
    display->disconnect();
}

transom_xen_outcome transom_display_service(transom_display *display, uint64_t now)
{
    return display->service(now);
}

transom_display_counters transom_display_count(transom_display *display)
{
    return display->counters();
}

const char *transom_display_set_be_alloc(transom_display *display, const char *text)
{
    return display->set_be_alloc(text);
}

const char *transom_display_set_resolution(transom_display *display, unsigned int connector,
                                           const char *text)
{
    return display->connectors()[connector].monitor.set_resolution(text);
}

void transom_display_set_mode(transom_display *display, unsigned int connector, uint32_t width,
                              uint32_t height)
{
    display->connectors()[connector].set_mode({width, height});
}

void transom_display_show(transom_display *display, unsigned int connector,
                          const transom_display_view *view, const transom_rect *damage,
                          unsigned int damage_count, uint64_t now)
{
    display->scanout(connector).show(view, {damage, damage_count}, now);
}

bool transom_display_set_cursor(transom_display *display, unsigned int connector,
                                const transom_display_cursor *cursor)
{
    return display->connectors()[connector].cursor.set(cursor);
}

bool transom_display_needs_repaint(transom_display *display, unsigned int connector)
{
    return display->connectors()[connector].needs_repaint();
}

transom_display_step transom_display_next_step(transom_display *display, unsigned int connector)
{
    return display->scanout(connector).step();
}

void transom_display_stop_waiting(transom_display *display, unsigned int connector)
{
    display->scanout(connector).stop_waiting();
}

transom_display_canvas transom_display_begin_draw(transom_display *display, unsigned int connector)
{
    return display->scanout(connector).begin_draw();
}

void transom_display_end_draw(transom_display *display, unsigned int connector, bool drawn)
{
    display->scanout(connector).end_draw(drawn);
}

void transom_display_forget(transom_display *display, void *buffer)
{
    display->forget(buffer);
}
