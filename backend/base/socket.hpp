// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "backend/base/fd.hpp"
#include "backend/base/pinned.hpp"

namespace transom::backend {

// A listening Unix socket that only this user can open. It replaces a stale one.
class UnixListener : Pinned {
public:
    UnixListener(std::string path, int type);
    ~UnixListener() { unlink(path_.c_str()); }

    [[nodiscard]] int fd() const { return fd_.get(); }
    [[nodiscard]] const std::string &path() const { return path_; }

private:
    std::string path_;
    Fd fd_;
};

Fd connect_unix(const std::string &path, int type);
std::pair<Fd, Fd> packet_socket_pair();

// One message on a SOCK_SEQPACKET socket.
struct Packet {
    std::string bytes;
    Fd attachment;
};

// Never blocks. False if the other end is gone or is not reading.
bool send_packet(int socket, std::string_view bytes, int attachment = -1);
// Nothing if the other end is gone or the time limit has passed.
std::optional<Packet> receive_packet(int socket);

} // namespace transom::backend
