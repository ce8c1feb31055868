// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <list>

#include "backend/base/event_loop.hpp"
#include "backend/viewer/messages.hpp"
#include "backend/vnc-server/compat.hpp"

namespace transom::backend {

// Serves one screen to its viewers. It lives as long as the process, and frees nothing of
// neatvnc's, whose threads may be encoding until the end.
// The descriptors that transom-vnc starts with.
inline constexpr int daemon_descriptor = 3;
inline constexpr int unix_listener_descriptor = 4;
inline constexpr int tcp_listener_descriptor = 5;

class VncServer : Pinned {
public:
    explicit VncServer(std::string title);

    // Without credentials, anybody who can connect is let in.
    void listen(int listener, const VncCredentials &credentials);
    // Returns when the daemon has gone, or nobody has looked for a while.
    void run();

private:
    static VncServer &of(const nvnc_client *client);
    static bool check_password(const char *user, const char *password, void *context);
    static void on_viewer_joined(nvnc_client *client);
    static void on_viewer_left(nvnc_client *client);
    static bool on_resize(nvnc_client *client, Size size);

    void receive_frame();
    void show(Size size, const Fd &picture);
    void expect_viewer();

    std::string title_;
    std::string password_;
    Size size_;
    Fd picture_;
    nvnc_fb_pool *frames_;
    std::vector<nvnc_display *> displays_;
    unsigned viewers_ = 0;
    bool finished_ = false;
    EventLoop loop_;
    std::list<FdWatch> watches_;
    Timer unwatched_;
};

} // namespace transom::backend
