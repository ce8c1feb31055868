// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/base/socket.hpp"

#include <array>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>

#include "backend/base/error.hpp"

namespace transom::backend {
namespace {

constexpr std::size_t largest_packet = 8192;

sockaddr_un unix_address(const std::string &path)
{
    sockaddr_un address{.sun_family = AF_UNIX, .sun_path = {}};
    if (path.size() >= sizeof(address.sun_path))
        throw Error(ENAMETOOLONG, "the socket path ", quote(path), " is longer than ",
                    sizeof(address.sun_path) - 1, " bytes; choose a shorter --runtime-dir");
    path.copy(address.sun_path, path.size());
    return address;
}

// A message with room for one descriptor.
struct MessageHeader : Pinned {
    MessageHeader(char *bytes, std::size_t size) : contents{bytes, size}
    {
        header.msg_iov = &contents;
        header.msg_iovlen = 1;
        header.msg_control = control.data();
        header.msg_controllen = CMSG_LEN(sizeof(int));
    }

    iovec contents;
    msghdr header{};
    alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(int))> control{};
};

} // namespace

UnixListener::UnixListener(std::string path, int type)
    : path_(std::move(path)), fd_(socket(AF_UNIX, type | SOCK_CLOEXEC | SOCK_NONBLOCK, 0))
{
    const sockaddr_un address = unix_address(path_);
    unlink(path_.c_str());
    // Nobody can connect before listen(), so the mode is set in time.
    if (!fd_ || bind(fd(), reinterpret_cast<const sockaddr *>(&address), sizeof(address)) ||
        chmod(path_.c_str(), S_IRUSR | S_IWUSR) || listen(fd(), SOMAXCONN))
        throw_errno("cannot listen on ", path_);
}

Fd connect_unix(const std::string &path, int type)
{
    const sockaddr_un address = unix_address(path);
    Fd fd(socket(AF_UNIX, type | SOCK_CLOEXEC, 0));
    if (!fd || connect(fd.get(), reinterpret_cast<const sockaddr *>(&address), sizeof(address)))
        throw_errno("cannot connect to ", path);
    return fd;
}

std::pair<Fd, Fd> packet_socket_pair()
{
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()))
        throw_errno("cannot create a socket pair");
    return {Fd(ends[0]), Fd(ends[1])};
}

bool send_packet(int socket, std::string_view bytes, int attachment)
{
    MessageHeader message(const_cast<char *>(bytes.data()), bytes.size());
    if (attachment >= 0) {
        cmsghdr *rights = CMSG_FIRSTHDR(&message.header);
        rights->cmsg_level = SOL_SOCKET;
        rights->cmsg_type = SCM_RIGHTS;
        rights->cmsg_len = CMSG_LEN(sizeof(int));
        std::memcpy(CMSG_DATA(rights), &attachment, sizeof(int));
    } else {
        message.header.msg_controllen = 0;
    }
    return sendmsg(socket, &message.header, MSG_DONTWAIT | MSG_NOSIGNAL) >= 0;
}

std::optional<Packet> receive_packet(int socket)
{
    std::array<char, largest_packet> bytes;
    MessageHeader message(bytes.data(), bytes.size());
    const ssize_t size = TEMP_FAILURE_RETRY(recvmsg(socket, &message.header, MSG_CMSG_CLOEXEC));
    if (size < 0)
        return std::nullopt;

    int attachment = -1;
    if (const cmsghdr *rights = CMSG_FIRSTHDR(&message.header);
        rights && rights->cmsg_type == SCM_RIGHTS)
        std::memcpy(&attachment, CMSG_DATA(rights), sizeof(int));
    Packet packet{std::string(bytes.data(), size), Fd(attachment)};
    if (size == 0)
        return std::nullopt;
    return packet;
}

} // namespace transom::backend
