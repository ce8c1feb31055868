// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/vnc-server/stream.hpp"

#include <sys/socket.h>

#include "backend/base/error.hpp"

namespace transom::backend {
namespace {

std::size_t transferred(ssize_t result)
{
    if (result <= 0)
        throw Disconnected();
    return result;
}

} // namespace

std::string Stream::read(std::size_t size)
{
    std::string bytes(size, '\0');
    for (std::size_t done = 0; done < size;)
        done += read_some(std::span(bytes).subspan(done));
    return bytes;
}

void Stream::skip(std::size_t size)
{
    std::array<char, 16384> ignored;
    while (size)
        size -= read_some(std::span(ignored).first(std::min(size, ignored.size())));
}

void Stream::write(std::string_view bytes)
{
    while (!bytes.empty())
        bytes.remove_prefix(write_some(bytes));
}

std::size_t SocketStream::read_some(std::span<char> bytes)
{
    return transferred(TEMP_FAILURE_RETRY(recv(socket_, bytes.data(), bytes.size(), 0)));
}

std::size_t SocketStream::write_some(std::string_view bytes)
{
    return transferred(TEMP_FAILURE_RETRY(send(socket_, bytes.data(), bytes.size(), 0)));
}

std::uint8_t SocketStream::peek() const
{
    std::uint8_t byte = 0;
    transferred(TEMP_FAILURE_RETRY(recv(socket_, &byte, 1, MSG_PEEK)));
    return byte;
}

std::array<Fd, 2> make_socket_pair()
{
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()))
        throw_errno("cannot create a socket pair");
    return {Fd(ends[0]), Fd(ends[1])};
}

} // namespace transom::backend
