// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// transom-vnc: `transom serve` starts one for each screen that has viewers.
#include <grp.h>
#include <sys/prctl.h>

#include "backend/base/error.hpp"
#include "backend/base/log.hpp"
#include "backend/vnc-server/server.hpp"

using namespace transom::backend;

namespace {

// Before a viewer's first byte is parsed.
void drop_privileges()
{
    constexpr uid_t nobody = 65534;
    if (geteuid() == 0 && (setgroups(0, nullptr) || setgid(nobody) || setuid(nobody)))
        throw_errno("cannot give up root");
    if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0))
        throw_errno("cannot give up privileges");
}

} // namespace

int main(int argc, char **argv)
try {
    VncCredentials credentials;
    std::string title;
    bool tcp = false;
    Options options = credentials.options();
    options.push_back(text_option("title", "TEXT", "the screen's name", title));
    options.push_back(flag_option("tcp", "there is a TCP listener too", tcp));
    parse_options({argv + 1, argv + argc}, options);
    if (title.empty())
        throw Error(EINVAL, "transom-vnc is started by `transom serve`, not by hand");

    VncServer server(title);
    server.listen(unix_listener_descriptor, {});
    if (tcp)
        server.listen(tcp_listener_descriptor, credentials);
    drop_privileges();
    server.run();
    _exit(0);
} catch (const std::exception &error) {
    log(error.what());
    _exit(1);
}
