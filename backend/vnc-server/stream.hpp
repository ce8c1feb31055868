// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <array>
#include <concepts>
#include <cstdint>
#include <span>
#include <string>

#include "backend/base/fd.hpp"
#include "backend/base/pinned.hpp"

namespace transom::backend {

// The viewer or the daemon has gone, which is how a connection ends normally.
struct Disconnected {};

// RFB's numbers are big-endian.
template <std::integral... Numbers>
std::string big_endian(Numbers... numbers)
{
    std::string bytes;
    const auto append = [&bytes](auto number) {
        for (std::size_t left = sizeof(number); left--;)
            bytes += static_cast<char>(number >> 8 * left);
    };
    (append(numbers), ...);
    return bytes;
}

template <std::unsigned_integral Number>
Number number_at(std::string_view bytes, std::size_t offset)
{
    Number number = 0;
    for (const char byte : bytes.substr(offset, sizeof(Number)))
        number = number << 8 | static_cast<unsigned char>(byte);
    return number;
}

// Calls block, which holds up only this viewer. They throw Disconnected.
class Stream : Pinned {
public:
    virtual ~Stream() = default;

    // Both move at least one byte.
    virtual std::size_t read_some(std::span<char> bytes) = 0;
    virtual std::size_t write_some(std::string_view bytes) = 0;

    std::string read(std::size_t size);
    template <std::unsigned_integral Number>
    Number read_number()
    {
        return number_at<Number>(read(sizeof(Number)), 0);
    }
    void skip(std::size_t size);
    void write(std::string_view bytes);
};

// Does not own the socket.
class SocketStream final : public Stream {
public:
    explicit SocketStream(int socket) : socket_(socket) {}

    std::size_t read_some(std::span<char> bytes) override;
    std::size_t write_some(std::string_view bytes) override;
    [[nodiscard]] std::uint8_t peek() const;
    [[nodiscard]] int fd() const { return socket_; }

private:
    int socket_;
};

std::array<Fd, 2> make_socket_pair();

} // namespace transom::backend
