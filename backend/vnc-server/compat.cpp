// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/vnc-server/compat.hpp"

#include <array>
#include <fcntl.h>
#include <memory>
#include <poll.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <thread>

#include "backend/base/error.hpp"
#include "backend/base/socket.hpp"

namespace transom::backend {

#ifdef HAVE_NVNC_OPEN_FROM_FD

nvnc *open_server(int listener)
{
    return nvnc_open_from_fd(listener);
}

bool require_password(nvnc *server, const VncCredentials &credentials, nvnc_auth_fn check,
                      void *context)
{
    const auto flags = nvnc_auth_flags(NVNC_AUTH_REQUIRE_AUTH | NVNC_AUTH_REQUIRE_ENCRYPTION);
    return nvnc_set_tls_creds(server, credentials.key_file.c_str(),
                              credentials.certificate_file.c_str()) == 0 &&
           nvnc_enable_auth(server, flags, check, context) == 0;
}

void on_resize_request(nvnc *server, bool (*handler)(nvnc_client *, Size))
{
    static decltype(handler) chosen;
    chosen = handler;
    nvnc_set_desktop_layout_fn(server, [](nvnc_client *client, const nvnc_desktop_layout *layout) {
        return chosen(client, {nvnc_desktop_layout_get_width(layout),
                               nvnc_desktop_layout_get_height(layout)});
    });
}

#else

namespace {

void copy_stream(const std::shared_ptr<Fd> &from, const std::shared_ptr<Fd> &to)
{
    std::array<char, 65536> bytes;
    ssize_t size = 0;
    while ((size = read(from->get(), bytes.data(), bytes.size())) > 0 &&
           send(to->get(), bytes.data(), size, MSG_NOSIGNAL) == size) {
    }
    shutdown(to->get(), SHUT_RDWR);
}

void relay(int listener, const Fd &inner_socket)
{
    for (pollfd waiting{listener, POLLIN, 0}; poll(&waiting, 1, -1) >= 0 || errno == EINTR;) {
        const auto viewer = std::make_shared<Fd>(accept(listener, nullptr, nullptr));
        if (!*viewer)
            continue;
        const auto server = std::make_shared<Fd>(
            connect_unix(text("/proc/self/fd/", inner_socket.get()), SOCK_STREAM));
        std::thread(copy_stream, viewer, server).detach();
        std::thread(copy_stream, server, viewer).detach();
    }
}

} // namespace

// This library only listens on sockets of its own. It gets one that loses its name at once, and
// viewers are relayed to that.
nvnc *open_server(int listener)
{
    std::string directory = "/tmp/transom-vnc.XXXXXX";
    if (!mkdtemp(directory.data()))
        throw_errno("cannot create a directory in /tmp");
    const std::string path = directory + "/socket";
    nvnc *server = nvnc_open_unix(path.c_str());
    chmod(path.c_str(), DEFFILEMODE);
    Fd inner_socket(open(path.c_str(), O_PATH));
    unlink(path.c_str());
    rmdir(directory.c_str());
    if (server)
        std::thread(relay, listener, std::move(inner_socket)).detach();
    return server;
}

// VncCredentials::check() says why.
bool require_password(nvnc *, const VncCredentials &, nvnc_auth_fn, void *)
{
    return false;
}

void on_resize_request(nvnc *, bool (*)(nvnc_client *, Size)) {}

#endif

} // namespace transom::backend
