// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/vbox/placement.hpp"

#include <algorithm>

namespace transom::vbox {
namespace {

bool takes_part(const Area &area)
{
    return area.size != Size{};
}

} // namespace

bool Placement::follow(const Wishes &wishes)
{
    // The host names positions relative to the first screen, so it names none for that.
    const auto wish = [&](std::uint32_t screen) {
        return screen == 0 ? wishes[0].value_or(Point{}) : wishes[screen];
    };

    Point corner{desktop_limit, desktop_limit};
    for (std::uint32_t screen = 0; screen < max_screens; screen++) {
        if (const auto at = wish(screen); at && takes_part(areas_[screen]))
            corner = {std::min(corner.x, at->x), std::min(corner.y, at->y)};
    }

    std::int32_t right = 0;
    for (std::uint32_t screen = 0; screen < max_screens; screen++) {
        if (const auto at = wish(screen); at && takes_part(areas_[screen])) {
            areas_[screen].origin = {at->x - corner.x, at->y - corner.y};
            right = std::max(right, areas_[screen].right());
        }
    }
    for (std::uint32_t screen = 0; screen < max_screens; screen++) {
        if (!wish(screen) && takes_part(areas_[screen])) {
            areas_[screen].origin = {right, 0};
            right = areas_[screen].right();
        }
    }
    return is_sound();
}

void Placement::line_up()
{
    static_assert(desktop_limit / TRANSOM_VBOX_MAX_MODE_SIZE *
                          (desktop_limit / TRANSOM_VBOX_MAX_MODE_SIZE) >=
                      max_screens,
                  "even the largest screens fit, in rows");

    Point next;
    std::int32_t bottom = 0;
    for (Area &area : areas_) {
        if (!takes_part(area))
            continue;
        area.origin = next;
        if (area.right() > desktop_limit)
            area.origin = {0, bottom};
        next = {area.right(), area.origin.y};
        bottom = std::max(bottom, area.bottom());
    }
}

Size Placement::extent() const
{
    Size extent;
    for (const Area &area : areas_) {
        extent.width = std::max(extent.width, static_cast<std::uint32_t>(area.right()));
        extent.height = std::max(extent.height, static_cast<std::uint32_t>(area.bottom()));
    }
    return extent;
}

bool Placement::is_sound() const
{
    for (std::uint32_t screen = 0; screen < max_screens; screen++) {
        const Area &area = areas_[screen];
        if (area.right() > desktop_limit || area.bottom() > desktop_limit)
            return false;
        for (std::uint32_t other = 0; other < screen; other++) {
            if (area.overlaps(areas_[other]))
                return false;
        }
    }
    return true;
}

} // namespace transom::vbox
