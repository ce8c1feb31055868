// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/vbox/desktop_layout.hpp"

#include <algorithm>

namespace transom::vbox {
namespace {

bool has_size(const Area &area)
{
    return area.size != Size{};
}

} // namespace

bool DesktopLayout::place_at(const Positions &positions)
{
    // The host names positions relative to the first screen, so it names none for that.
    const auto position = [&](std::uint32_t screen) {
        return screen == 0 ? positions[0].value_or(Point{}) : positions[screen];
    };

    Point corner{desktop_limit, desktop_limit};
    for (std::uint32_t screen = 0; screen < max_screens; screen++) {
        if (const auto at = position(screen); at && has_size(areas_[screen]))
            corner = {std::min(corner.x, at->x), std::min(corner.y, at->y)};
    }

    std::int32_t right = 0;
    for (std::uint32_t screen = 0; screen < max_screens; screen++) {
        if (const auto at = position(screen); at && has_size(areas_[screen])) {
            areas_[screen].origin = {at->x - corner.x, at->y - corner.y};
            right = std::max(right, areas_[screen].right());
        }
    }
    for (std::uint32_t screen = 0; screen < max_screens; screen++) {
        if (!position(screen) && has_size(areas_[screen])) {
            areas_[screen].origin = {right, 0};
            right = areas_[screen].right();
        }
    }
    return is_valid();
}

void DesktopLayout::place_as_suggested(const Positions &positions)
{
    if (!place_at(positions) || has_detached_screen())
        place_in_rows();
}

void DesktopLayout::place_in_rows()
{
    static_assert(desktop_limit / TRANSOM_VBOX_MAX_MODE_SIZE *
                          (desktop_limit / TRANSOM_VBOX_MAX_MODE_SIZE) >=
                      max_screens,
                  "even the largest screens fit, in rows");

    Point next;
    std::int32_t bottom = 0;
    for (Area &area : areas_) {
        if (!has_size(area))
            continue;
        area.origin = next;
        if (area.right() > desktop_limit)
            area.origin = {0, bottom};
        next = {area.right(), area.origin.y};
        bottom = std::max(bottom, area.bottom());
    }
}

Size DesktopLayout::extent() const
{
    Size extent;
    for (const Area &area : areas_) {
        extent.width = std::max(extent.width, static_cast<std::uint32_t>(area.right()));
        extent.height = std::max(extent.height, static_cast<std::uint32_t>(area.bottom()));
    }
    return extent;
}

bool DesktopLayout::is_valid() const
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

bool DesktopLayout::has_detached_screen() const
{
    const auto is_detached = [&](const Area &area) {
        return has_size(area) && std::ranges::none_of(areas_, [&](const Area &other) {
                   return has_size(other) && area.adjoins(other);
               });
    };
    return std::ranges::any_of(areas_, is_detached);
}

} // namespace transom::vbox
