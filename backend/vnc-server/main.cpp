// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// transom-vnc: `transom serve` starts one for each VNC connection.
#include <csignal>

#include "backend/base/error.hpp"
#include "backend/base/log.hpp"
#include "backend/base/options.hpp"
#include "backend/sandbox/seccomp.hpp"
#include "backend/vnc-server/daemon.hpp"
#include "backend/vnc-server/handshake.hpp"
#include "backend/vnc-server/server.hpp"
#include "backend/vnc/helper_protocol.hpp"

using namespace transom::backend;

// It ends with _exit(), since its other threads may be running.
int main(int argc, char **argv)
{
    std::string title;
    std::optional<TlsStream> tls;
    try {
        std::string key_file;
        std::string certificate_file;
        parse_options({argv + 1, argv + argc},
                      {text_option("title", "TEXT", "the screen's name", title),
                       text_option("tls-key", "FILE", "ask for a password, in TLS", key_file),
                       text_option("tls-cert", "FILE", "the key's certificate", certificate_file)});
        if (title.empty())
            throw Error(EINVAL, "transom-vnc is started by `transom serve`, not by hand");

        std::signal(SIGPIPE, SIG_IGN);
        if (!key_file.empty())
            tls.emplace(viewer_descriptor, key_file, certificate_file);
        enter_sandbox(Sandbox::descriptors_only);
        exit_with_daemon();

        SocketStream viewer(viewer_descriptor);
        run_handshake(viewer, tls ? &*tls : nullptr);
        VncServer(tls ? tls->start_relay() : viewer_descriptor, title).run();
    } catch (const Disconnected &) {
        _exit(0);
    } catch (const std::exception &error) {
        log(title, title.empty() ? "" : ": closing a viewer's connection: ", error.what());
        _exit(logged_failure_status);
    }
}
