// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <gtk/gtk.h>
#include <memory>

#include "backend/base/log.hpp"

namespace transom::backend {

// An exception must not pass through GTK's frames.
template <class Action>
auto exit_on_error(Action action)
try {
    return action();
} catch (const std::exception &error) {
    log(error.what());
    _exit(1);
}

// For a signal that passes one pointer. If it has a result, that is "handled".
template <auto method, class Object>
void connect_signal(GtkWidget *widget, const char *signal, Object *object)
{
    const auto handler = []<class Argument>(void (Object::*)(Argument *)) {
        return +[](GtkWidget *, Argument *argument, Object *self) -> gboolean {
            exit_on_error([&] { (self->*method)(argument); });
            return TRUE;
        };
    }(method);
    g_signal_connect(widget, signal, G_CALLBACK(handler), object);
}

using Surface = std::unique_ptr<cairo_surface_t, void (*)(cairo_surface_t *)>;

} // namespace transom::backend
