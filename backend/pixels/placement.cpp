// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/pixels/placement.hpp"

#include <algorithm>

namespace transom::backend {
namespace {

std::int32_t rescale(std::int64_t position, std::uint32_t from, std::uint32_t to)
{
    // A cursor may be anywhere. This is off every screen, and far from overflowing.
    constexpr std::int64_t limit = 4 * longest_mode_side;
    return static_cast<std::int32_t>(std::clamp(position * to / from, -limit, limit));
}

Size fitted(Size picture, Size frame)
{
    if (picture.width <= frame.width && picture.height <= frame.height)
        return picture;
    if (std::uint64_t{picture.width} * frame.height > std::uint64_t{picture.height} * frame.width)
        return {frame.width, std::max(picture.height * frame.width / picture.width, 1U)};
    return {std::max(picture.width * frame.height / picture.height, 1U), frame.height};
}

} // namespace

Placement::Placement(Size picture, Size frame) : picture_(picture)
{
    const Size size = fitted(picture, frame);
    area_ = {static_cast<std::int32_t>((frame.width - size.width) / 2),
             static_cast<std::int32_t>((frame.height - size.height) / 2), size.width, size.height};
}

Rect Placement::to_frame(Rect rect) const
{
    // For rounding, and for the neighbours that the filter reads.
    const std::int32_t margin = scaled() ? 2 : 0;
    const Point first = to_frame(Point{rect.x, rect.y});
    const Point end = to_frame(Point{static_cast<std::int32_t>(rect.x + rect.width),
                                     static_cast<std::int32_t>(rect.y + rect.height)});
    return intersection(area_, {first.x - margin, first.y - margin,
                                static_cast<std::uint32_t>(end.x - first.x + 2 * margin),
                                static_cast<std::uint32_t>(end.y - first.y + 2 * margin)});
}

Point Placement::to_frame(Point point) const
{
    return {area_.x + rescale(point.x, picture_.width, area_.width),
            area_.y + rescale(point.y, picture_.height, area_.height)};
}

Point Placement::to_picture(Point point) const
{
    const auto along = [](std::int64_t offset, std::uint32_t shown, std::uint32_t pixels) {
        return std::clamp(rescale(offset, shown, pixels), 0, static_cast<std::int32_t>(pixels) - 1);
    };
    return {along(std::int64_t{point.x} - area_.x, area_.width, picture_.width),
            along(std::int64_t{point.y} - area_.y, area_.height, picture_.height)};
}

} // namespace transom::backend
