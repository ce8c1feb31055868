// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// What differs between neatvnc 0.5 (Debian 12) and 0.9 (Debian 13). The build probes its header.
#pragma once

#include <cstdlib>
#include <sys/socket.h>

#define AML_UNSTABLE_API 1
#define restrict __restrict
extern "C" {
#include <aml.h>
#include <neatvnc.h>
}
#undef restrict

#include "backend/pixels/geometry.hpp"
#include "backend/vnc/credentials.hpp"

namespace transom::backend {

// A server for the viewers that connect to `listener`, or null.
nvnc *open_server(int listener);

bool require_password(nvnc *server, const VncCredentials &credentials, nvnc_auth_fn check,
                      void *context);

// Does nothing with a library that lets no viewer ask for a size.
void on_resize_request(nvnc *server, bool (*handler)(nvnc_client *, Size));

} // namespace transom::backend
