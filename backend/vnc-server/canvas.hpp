// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <optional>

#include "backend/base/memory_file.hpp"
#include "backend/pixels/cursor.hpp"
#include "backend/pixels/region.hpp"

namespace transom::backend {

// The pixels that one viewer is sent. They are the daemon's own picture wherever possible. A copy
// is made only for a viewer that cannot draw the cursor, or cannot follow a change of size.
class Canvas : Pinned {
public:
    // Without memory, the picture is black.
    void set_picture(Size size, Fd memory);
    void add_damage(Rect rect) { damage_.add(rect); }
    void add_cursor_damage() { damage_.add(drawn_cursor_); }

    // Brings pixels() up to date, at `size`, with `cursor` drawn in unless it is null. Returns what
    // has changed.
    Region update(Size size, const Cursor *cursor);

    [[nodiscard]] Size picture_size() const { return picture_size_; }
    // XRGB8888 without padding, and not to be written. It is valid until the next call.
    [[nodiscard]] std::byte *pixels();

private:
    void redraw(const Region &region, const Cursor *cursor);

    Size picture_size_;
    std::optional<MemoryFile> picture_;
    Size size_;
    std::vector<std::byte> copy_;
    Region damage_;
    Rect drawn_cursor_;
};

} // namespace transom::backend
