// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// transom-view-window: `transom view` under Wayland or X11.
#include <glib-unix.h>
#include <pwd.h>

#include "backend/base/error.hpp"
#include "backend/base/privileges.hpp"
#include "backend/view-window/window.hpp"
#include "backend/view/broker.hpp"

using namespace transom::backend;

namespace {

// The desktop is that user's, and sudo has removed the variables that lead to it.
void become_sudo_user()
{
    const char *id = std::getenv("SUDO_UID");
    const uid_t uid = parse_number(id ? id : "").value_or(0);
    const passwd *user = uid ? getpwuid(uid) : nullptr;
    if (!user)
        return;
    setenv("HOME", user->pw_dir, true);
    setenv("XDG_RUNTIME_DIR", text("/run/user/", uid).c_str(), false);
    drop_root(uid, user->pw_gid);
}

void run_viewer(const ViewSettings &settings, const Fd &broker)
{
    become_sudo_user();
    ViewClient client(broker, settings.wait);
    client.connect();

    g_set_prgname("transom-view");
    // There is nothing here for a screen reader, and looking for one can take seconds.
    setenv("NO_AT_BRIDGE", "1", false);
    // GTK would load OpenGL under X11 only to choose a visual.
    setenv("GDK_GL", "disable", false);
    if (!gtk_init_check(nullptr, nullptr))
        throw Error(ENXIO, "there is no Wayland or X11 display for a window; run this with sudo "
                           "from a desktop, or fill a monitor with --monitor auto");
    drop_root();

    Window window(client, settings.screen.guest, settings.no_input);
    g_unix_fd_add(
        broker.get(), G_IO_IN,
        [](int, GIOCondition, void *) -> gboolean {
            gtk_main_quit();
            return G_SOURCE_REMOVE;
        },
        nullptr);
    gtk_main();
}

} // namespace

int main(int argc, char **argv)
{
    return run_view_program({nullptr, run_viewer}, {argv + 1, argv + argc});
}
