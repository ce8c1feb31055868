// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/vbox/pointer.hpp"

#include <algorithm>

#include "core-cxx/vbox/pointer_shape.hpp"

namespace transom::vbox {
namespace {

// The host fails an assertion beyond this.
constexpr std::uint32_t largest_side = 2048;

bool is_inside(std::int32_t coordinate, std::uint32_t length)
{
    return coordinate >= 0 && static_cast<std::uint32_t>(coordinate) < length;
}

} // namespace

bool Pointer::show(std::uint32_t screen, Point screen_origin, const transom_vbox_cursor &cursor)
{
    const std::int64_t x = std::int64_t{screen_origin.x} + cursor.x + cursor.hot_x;
    const std::int64_t y = std::int64_t{screen_origin.y} + cursor.y + cursor.hot_y;
    if (!can_show(cursor) || std::min(x, y) < 0 || std::max(x, y) >= desktop_limit) {
        hide(screen);
        return false;
    }

    const Point hot_spot{cursor.hot_x, cursor.hot_y};
    if (cursor.image_changed || shape_from_screen_ != screen || hot_spot != hot_spot_) {
        if (!send_shape(cursor)) {
            shape_from_screen_.reset();
            hide(screen);
            return false;
        }
        shape_from_screen_ = screen;
        hot_spot_ = hot_spot;
    }

    const Point position{static_cast<std::int32_t>(x), static_cast<std::int32_t>(y)};
    if (position_ != position) {
        hgsmi_.send(
            VbvaCursorPosition{1, static_cast<std::uint32_t>(x), static_cast<std::uint32_t>(y)});
        position_ = position;
    }
    screen_mask_ |= 1U << screen;
    return true;
}

void Pointer::hide(std::uint32_t screen)
{
    const std::uint32_t others = screen_mask_ & ~(1U << screen);
    if (others == 0 && screen_mask_ != 0)
        reset();
    screen_mask_ = others;
}

void Pointer::reset()
{
    hgsmi_.send(VbvaMousePointerShape{}, VbvaMousePointerShape::min_data_size);
    screen_mask_ = 0;
    shape_from_screen_.reset();
    position_.reset();
}

bool Pointer::can_show(const transom_vbox_cursor &cursor) const
{
    return std::max(cursor.width, cursor.height) <= largest_side &&
           masks_size(cursor) <= hgsmi_.trailer<VbvaMousePointerShape>().size() &&
           is_inside(cursor.hot_x, cursor.width) && is_inside(cursor.hot_y, cursor.height);
}

bool Pointer::send_shape(const transom_vbox_cursor &cursor) const
{
    const VbvaMousePointerShape shape{
        .result = VERR_NOT_SUPPORTED,
        .flags = VBOX_MOUSE_POINTER_VISIBLE | VBOX_MOUSE_POINTER_ALPHA | VBOX_MOUSE_POINTER_SHAPE,
        .hot_x = static_cast<std::uint32_t>(cursor.hot_x),
        .hot_y = static_cast<std::uint32_t>(cursor.hot_y),
        .width = cursor.width,
        .height = cursor.height,
    };

    write_masks(cursor, hgsmi_.trailer<VbvaMousePointerShape>());
    const Status status =
        hgsmi_.query(shape, static_cast<std::uint32_t>(masks_size(cursor))).result;
    if (!succeeded(status))
        host_.log("the host refused a pointer shape: status %d", static_cast<int>(status));
    return succeeded(status);
}

} // namespace transom::vbox
