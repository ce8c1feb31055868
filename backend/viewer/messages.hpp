// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// What the daemon and a viewer's process say to each other, whatever medium that process serves.
// A message is one packet on a SOCK_SEQPACKET socket. Both ends come from the same build.
//
// The viewer sends Ready. Once there is something to show, the daemon answers with a Picture and a
// CursorShape if those are new, and then with one Frame. So a slow viewer skips frames, and one
// that does not ask costs nothing.
//
// A viewer that drives a monitor lends the daemon its Scanout buffers, and sends Draw in place of
// Ready. The daemon then copies from the guest straight into the one that is not being shown.
#pragma once

#include <array>
#include <variant>

#include "backend/base/packet_codec.hpp"
#include "backend/pixels/geometry.hpp"

namespace transom::backend {
namespace message {

// Attached, unless the screen is off or this answers a Draw: read-only memory that holds the screen
// from now on. Another viewer's frame may overwrite it while it is read; the next Frame then has
// that damage.
struct Picture {
    Size size;
};

// Attached, unless the size is empty: the pixels of a CursorImage.
struct CursorShape {
    Size size;
    Point hot_spot;
};

struct Frame {
    static constexpr std::size_t most_rects = 128;

    Point cursor_position;
    std::uint32_t cursor_visible;
    std::uint32_t rect_count;
    std::array<Rect, most_rects> damage;
};

// Answers a Draw whose scanout the daemon could not take.
struct NoScanout {
    std::uint32_t scanout;
};

struct Ready {
    // If not 0, a Frame comes even if nothing has changed.
    std::uint32_t at_once;
    // If 0, a cursor that has only moved is no reason for a Frame.
    std::uint32_t follow_cursor;
};

// Attached: a writable dma-buf of XRGB8888. They are numbered from 0 as they come, and have one
// size.
struct Scanout {
    static constexpr std::size_t most = 2;

    Size size;
    std::uint32_t pitch;
};

// The Frame's damage is then in the scanout's coordinates. Without any, the scanout is untouched.
struct Draw {
    std::uint32_t scanout;
    // A cursor that is larger than this is drawn in, and the Frame calls it hidden.
    Size cursor_plane;
};

// A viewer gives what it knows of the two, and 0 for the other.
struct Key {
    std::uint32_t keysym;
    std::uint32_t code; // Linux's
    std::uint32_t down;
};

// In the latest Picture's coordinates.
struct Pointer {
    std::uint32_t x;
    std::uint32_t y;
    std::uint32_t buttons; // as in input/buttons.hpp
};

// In the latest Picture's coordinates. A contact is down from its first message on.
struct Touch {
    std::uint32_t contact;
    std::uint32_t x;
    std::uint32_t y;
    std::uint32_t down;
};

struct RequestSize {
    static constexpr std::uint32_t shortest_side = 64;

    Size size;
    // 0 from a viewer that has no rate of its own.
    std::uint32_t refresh_hz = 0;

    [[nodiscard]] bool valid() const
    {
        return size.within(longest_mode_side) && size.width >= shortest_side &&
               size.height >= shortest_side;
    }
};

} // namespace message

using ToViewer =
    std::variant<message::Picture, message::CursorShape, message::Frame, message::NoScanout>;
using FromViewer =
    std::variant<message::Ready, message::Key, message::Pointer, message::RequestSize,
                 message::Touch, message::Scanout, message::Draw>;

} // namespace transom::backend
