// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <vector>

#include "backend/pixels/image.hpp"

namespace transom::backend {

inline constexpr std::uint32_t longest_cursor_side = 256;

struct CursorImage {
    Size size;
    Point hot_spot;                    // inside the image
    std::vector<std::uint32_t> pixels; // premultiplied ARGB8888 without padding

    bool operator==(const CursorImage &) const = default;
};

struct Cursor {
    // False also when the guest draws its cursor into the picture.
    bool visible = false;
    // Of the hot spot. It may be off the screen.
    Point position;
    CursorImage image;

    // What it covers on the screen, unclipped. Empty while it is hidden.
    [[nodiscard]] Rect area() const { return area_at(position); }
    void draw(const Image &picture) const { draw_at(picture, position); }

    // The same with its hot spot elsewhere, as on a monitor that scales the screen.
    [[nodiscard]] Rect area_at(Point place) const;
    void draw_at(const Image &picture, Point place) const;
};

} // namespace transom::backend
