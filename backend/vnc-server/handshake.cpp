// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/vnc-server/handshake.hpp"

#include "backend/base/error.hpp"
#include "backend/vnc-server/daemon.hpp"
#include "backend/vnc/helper_protocol.hpp"

namespace transom::backend {
namespace {

enum class Version { rfb_3_3, rfb_3_7, rfb_3_8, apple };

constexpr std::uint8_t security_none = 1;
constexpr std::uint8_t security_vencrypt = 19;
constexpr std::uint16_t vencrypt_0_2 = 0x0002;
constexpr std::uint32_t vencrypt_x509_plain = 262;

constexpr std::uint32_t result_ok = 0;
constexpr std::uint32_t result_failed = 1;

constexpr std::string_view needs_vencrypt =
    "this address needs a viewer with VeNCrypt's X509Plain, such as TigerVNC";

std::string with_length(std::string_view reason)
{
    return text(big_endian<std::uint32_t>(reason.size()), reason);
}

Version exchange_versions(Stream &viewer)
{
    viewer.write("RFB 003.008\n");
    const std::string line = viewer.read(12);
    if (line.starts_with("GET "))
        throw Error(EPROTO, "it speaks HTTP; a browser needs noVNC and websockify");
    const auto minor = parse_number(line.substr(8, 3));
    if (!line.starts_with("RFB 003.") || !minor)
        throw Error(EPROTO, quote(line), " is not a version of RFB 3");
    if (*minor == 889)
        return Version::apple;
    return *minor < 7 ? Version::rfb_3_3 : *minor == 7 ? Version::rfb_3_7 : Version::rfb_3_8;
}

void send_failure(Stream &viewer, Version version, std::string_view reason)
{
    viewer.write(big_endian(result_failed) +
                 (version >= Version::rfb_3_8 ? with_length(reason) : ""));
}

void agree_on_security(Stream &viewer, Version version, std::uint8_t type)
{
    if (version == Version::rfb_3_3) {
        if (type == security_none)
            return viewer.write(big_endian<std::uint32_t>(type));
        viewer.write(big_endian<std::uint32_t>(0) + with_length(needs_vencrypt));
        throw Error(EPROTO, "it speaks RFB 3.3, and ", needs_vencrypt);
    }

    viewer.write(big_endian(std::uint8_t{1}, type));
    if (const auto chosen = viewer.read_number<std::uint8_t>(); chosen != type) {
        send_failure(viewer, version, "that security type was not offered");
        throw Error(EPROTO, "it chose security type ", chosen, ", which was not offered");
    }
}

void start_vencrypt(Stream &viewer, TlsStream &tls)
{
    viewer.write(big_endian(vencrypt_0_2));
    if (viewer.read_number<std::uint16_t>() != vencrypt_0_2) {
        viewer.write(big_endian<std::uint8_t>(1));
        throw Error(EPROTO, "it does not speak VeNCrypt 0.2");
    }
    viewer.write(big_endian(std::uint8_t{0}, std::uint8_t{1}, vencrypt_x509_plain));
    if (viewer.read_number<std::uint32_t>() != vencrypt_x509_plain) {
        viewer.write(big_endian<std::uint8_t>(0));
        throw Error(EPROTO, needs_vencrypt);
    }
    viewer.write(big_endian<std::uint8_t>(1));
    tls.handshake();
}

std::string read_password(Stream &viewer)
{
    const auto user_length = viewer.read_number<std::uint32_t>();
    const auto password_length = viewer.read_number<std::uint32_t>();
    if (std::max(user_length, password_length) > longest_password)
        throw Error(EPROTO, "its user name or password is longer than ", longest_password,
                    " bytes");
    viewer.skip(user_length);
    return viewer.read(password_length);
}

// Every viewer shares the screen, whatever its flag says: none can push another out.
void skip_client_init(Stream &viewer)
{
    viewer.skip(1);
}

void admit_anybody(Stream &viewer, Version version)
{
    agree_on_security(viewer, version, security_none);
    if (!log_in(""))
        throw Disconnected();
    if (version == Version::rfb_3_8)
        viewer.write(big_endian(result_ok));
    // After None, Apple's viewer expects no SecurityResult and sends no ClientInit.
    if (version != Version::apple)
        skip_client_init(viewer);
}

void admit_by_password(Stream &viewer, Version version, TlsStream &tls)
{
    // A viewer that shares no security type with us just hangs up.
    try {
        agree_on_security(viewer, version, security_vencrypt);
        start_vencrypt(viewer, tls);
    } catch (const Disconnected &) {
        throw Error(EPROTO, "it left before TLS began; ", needs_vencrypt);
    }
    if (!log_in(read_password(tls))) {
        send_failure(tls, version, "wrong password");
        throw Disconnected();
    }
    tls.write(big_endian(result_ok));
    skip_client_init(tls);
}

} // namespace

void run_handshake(Stream &viewer, TlsStream *tls)
{
    const Version version = exchange_versions(viewer);
    if (tls)
        admit_by_password(viewer, version, *tls);
    else
        admit_anybody(viewer, version);
}

} // namespace transom::backend
