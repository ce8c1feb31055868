// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// What the daemon and a transom-vnc process say to each other, one packet each.
#pragma once

#include <cstdint>
#include <cstring>
#include <optional>
#include <string>
#include <string_view>

namespace transom::backend {

// The descriptors that transom-vnc starts with.
inline constexpr int daemon_descriptor = 3;
inline constexpr int unix_listener_descriptor = 4;
inline constexpr int tcp_listener_descriptor = 5;

inline constexpr std::uint32_t shortest_resize_side = 64;

struct VncMessage {
    enum class Kind : std::uint32_t {
        // From the daemon: the screen is x by y. Its picture is attached, unless it is off.
        frame,
        // To the daemon:
        ready,       // for another frame
        key,         // the Linux key `code` is down if `x` is set
        pointer,     // at x, y, with the buttons in `code` as RFB numbers them
        resize,      // to x by y
        viewer_left, // so nothing is held down any more
    };

    Kind kind;
    std::uint32_t x = 0;
    std::uint32_t y = 0;
    std::uint32_t code = 0;

    [[nodiscard]] std::string_view bytes() const
    {
        return {reinterpret_cast<const char *>(this), sizeof(*this)};
    }

    static std::optional<VncMessage> parse(std::string_view bytes)
    {
        VncMessage message{};
        if (bytes.size() != sizeof(message))
            return std::nullopt;
        std::memcpy(&message, bytes.data(), sizeof(message));
        return message;
    }
};

} // namespace transom::backend
