// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/vnc-server/tls.hpp"

namespace transom::backend {

// RFB from ProtocolVersion up to and including ClientInit (RFC 6143, 7.1 and 7.3.1), and the login
// at the daemon. With `tls`, the only way in is VeNCrypt's X509Plain. Throws unless the viewer is
// in, so LibVNCServer never reads a byte from one that is not.
void run_handshake(Stream &viewer, TlsStream *tls);

} // namespace transom::backend
