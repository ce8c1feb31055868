// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <gnutls/gnutls.h>

#include "backend/vnc-server/stream.hpp"

namespace transom::backend {

// The server's end of a TLS connection. It lives as long as the process.
class TlsStream final : public Stream {
public:
    // Reads both files, and sends nothing yet.
    TlsStream(int socket, const std::string &key_file, const std::string &certificate_file);

    void handshake();
    std::size_t read_some(std::span<char> bytes) override;
    std::size_t write_some(std::string_view bytes) override;

    // Gives a socket that carries the plain text from now on, for LibVNCServer, which has no
    // VeNCrypt and takes only a descriptor.
    int start_relay();

private:
    gnutls_certificate_credentials_t credentials_ = nullptr;
    gnutls_session_t session_ = nullptr;
    std::array<Fd, 2> relay_;
};

} // namespace transom::backend
