// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Checks what the daemon has attached to a message.
#pragma once

#include "backend/base/error.hpp"
#include "backend/base/memory_file.hpp"
#include "backend/pixels/cursor.hpp"
#include "backend/viewer/messages.hpp"

namespace transom::backend {

inline CursorImage received_cursor(const message::CursorShape &shape, Fd memory)
{
    if (!memory)
        return {};
    const MemoryFile file(std::move(memory));
    if (!shape.size.within(longest_cursor_side) ||
        file.bytes().size() != shape.size.picture_bytes())
        throw Error(EPROTO, "the daemon sent no cursor of ", shape.size.name());
    const auto *pixels = reinterpret_cast<const std::uint32_t *>(file.bytes().data());
    return {shape.size, shape.hot_spot, {pixels, pixels + file.bytes().size() / 4}};
}

// Leaves `picture` empty if there is no memory.
inline void receive_picture(std::optional<MemoryFile> &picture, Size size, Fd memory)
{
    picture.reset();
    if (memory)
        picture.emplace(std::move(memory));
    if (!size.within(longest_mode_side) ||
        (picture && picture->bytes().size() < size.picture_bytes()))
        throw Error(EPROTO, "the daemon sent no picture of ", size.name());
}

} // namespace transom::backend
