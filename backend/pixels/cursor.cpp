// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/pixels/cursor.hpp"

#include <algorithm>

namespace transom::backend {

Rect Cursor::area_at(Point place) const
{
    if (!visible)
        return {};
    // Far off any screen, and yet far from overflowing.
    constexpr std::int32_t limit = 2 * longest_mode_side;
    return {std::clamp(place.x, -limit, limit) - image.hot_spot.x,
            std::clamp(place.y, -limit, limit) - image.hot_spot.y, image.size.width,
            image.size.height};
}

void Cursor::draw_at(const Image &picture, Point place) const
{
    const Rect target = area_at(place);
    if (!target.width || !target.height)
        return;
    auto *pixels = reinterpret_cast<std::byte *>(const_cast<std::uint32_t *>(image.pixels.data()));
    const Image source =
        wrap_pixels(PIXMAN_a8r8g8b8, image.size, pixels, std::size_t{image.size.width} * 4);
    pixman_image_composite32(PIXMAN_OP_OVER, source.get(), nullptr, picture.get(), 0, 0, 0, 0,
                             target.x, target.y, static_cast<std::int32_t>(target.width),
                             static_cast<std::int32_t>(target.height));
}

} // namespace transom::backend
