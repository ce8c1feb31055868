// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <optional>

#include "core-cxx/base/fourcc.hpp"
#include "core-cxx/display/display.h"
#include "core-cxx/xen/types.hpp"

namespace transom::display {

struct Size {
    std::uint32_t width = 0;
    std::uint32_t height = 0;

    bool operator==(const Size &) const = default;
    bool empty() const { return width == 0 || height == 0; }
};

// A format as the backend is told it.
struct Format {
    std::uint32_t code;
    std::uint32_t bytes_per_pixel;
    // This format's own, for keeping sets of formats.
    std::uint32_t bit;

    bool operator==(const Format &) const = default;
};

// The one that every backend takes.
inline constexpr Format xrgb8888 = {fourcc("XR24"), 4, 1U << 0};

// For cursors only.
inline constexpr Format argb8888 = {fourcc("AR24"), 4, 0};

// An image, as DBUF_CREATE and FB_ATTACH describe it.
struct Layout {
    Size size;
    Format format = xrgb8888;
    // The protocol has no pitch: a backend takes this width, and rounds its bytes up to 4.
    std::uint32_t buffer_width = 0;
    // Where the granted pages start in the buffer, and where the pixels start in those.
    std::size_t first_byte = 0;
    std::uint32_t data_offset = 0;

    bool operator==(const Layout &) const = default;
    std::uint32_t pitch() const { return (buffer_width * format.bytes_per_pixel + 3) & ~3U; }
    std::uint32_t bytes() const { return data_offset + pitch() * size.height; }
    std::uint32_t bits_per_pixel() const { return 8 * format.bytes_per_pixel; }
};

inline Layout canvas_layout(Size size)
{
    return {.size = size, .buffer_width = size.width};
}

inline Layout cursor_layout(Size size)
{
    return {.size = size, .format = argb8888, .buffer_width = size.width};
}

// Nothing if the protocol cannot describe the view. Version 1 has no data offset.
std::optional<Layout> layout_of(const transom_display_view &view, Size size, bool has_data_offset);

} // namespace transom::display
