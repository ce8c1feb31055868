// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/vnc-server/tls.hpp"

#include <sys/socket.h>
#include <thread>

#include "backend/base/error.hpp"

namespace transom::backend {
namespace {

template <class Call>
auto retry(Call call)
{
    auto result = call();
    while (result == GNUTLS_E_AGAIN || result == GNUTLS_E_INTERRUPTED ||
           result == GNUTLS_E_WARNING_ALERT_RECEIVED)
        result = call();
    return result;
}

std::size_t transferred_in_tls(ssize_t result)
{
    if (result <= 0)
        throw Disconnected();
    return result;
}

[[noreturn]] void copy_stream(Stream &from, Stream &to)
{
    std::array<char, 16384> bytes;
    for (;;)
        to.write({bytes.data(), from.read_some(bytes)});
}

} // namespace

TlsStream::TlsStream(int socket, const std::string &key_file, const std::string &certificate_file)
{
    if (gnutls_certificate_allocate_credentials(&credentials_) ||
        gnutls_init(&session_, GNUTLS_SERVER | GNUTLS_NO_TICKETS) ||
        gnutls_set_default_priority(session_))
        throw Error(EIO, "cannot start GnuTLS");
    if (const int error = gnutls_certificate_set_x509_key_file(
            credentials_, certificate_file.c_str(), key_file.c_str(), GNUTLS_X509_FMT_PEM))
        throw Error(EINVAL, quote(key_file), " and ", quote(certificate_file),
                    " are not a key and its certificate in PEM: ", gnutls_strerror(error));
    gnutls_credentials_set(session_, GNUTLS_CRD_CERTIFICATE, credentials_);
    gnutls_transport_set_int(session_, socket);
    // The daemon limits the whole login.
    gnutls_handshake_set_timeout(session_, 0);
}

void TlsStream::handshake()
{
    if (const int error = retry([this] { return gnutls_handshake(session_); }))
        throw Error(EPROTO, "TLS failed: ", gnutls_strerror(error));
}

std::size_t TlsStream::read_some(std::span<char> bytes)
{
    return transferred_in_tls(
        retry([&] { return gnutls_record_recv(session_, bytes.data(), bytes.size()); }));
}

std::size_t TlsStream::write_some(std::string_view bytes)
{
    return transferred_in_tls(
        retry([&] { return gnutls_record_send(session_, bytes.data(), bytes.size()); }));
}

// GnuTLS lets one thread receive while another sends.
int TlsStream::start_relay()
{
    relay_ = make_socket_pair();
    for (const bool incoming : {true, false}) {
        std::thread([this, incoming] {
            SocketStream plain(relay_[0].get());
            try {
                incoming ? copy_stream(*this, plain) : copy_stream(plain, *this);
            } catch (const Disconnected &) {
                shutdown(plain.fd(), SHUT_RDWR);
            }
        }).detach();
    }
    return relay_[1].get();
}

} // namespace transom::backend
