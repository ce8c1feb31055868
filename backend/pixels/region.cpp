// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/pixels/region.hpp"

#include <algorithm>
#include <span>

namespace transom::backend {

void Region::add(Rect rect)
{
    if (rect.width && rect.height)
        pixman_region32_union_rect(&region_, &region_, rect.x, rect.y, rect.width, rect.height);
}

void Region::add(const Region &other)
{
    pixman_region32_union(&region_, &region_, &other.region_);
}

void Region::clip(Size size)
{
    pixman_region32_intersect_rect(&region_, &region_, 0, 0, size.width, size.height);
}

// pixman lists boxes from top to bottom, so neighbours in the list are merged.
std::vector<Rect> Region::rects(std::size_t limit) const
{
    int count = 0;
    const pixman_box32_t *first = pixman_region32_rectangles(&region_, &count);
    std::span boxes(first, empty() ? 0 : count);
    const std::size_t group = boxes.size() <= limit ? 1 : (boxes.size() + limit - 1) / limit;

    std::vector<Rect> all;
    while (!boxes.empty()) {
        const auto merged = boxes.first(std::min(group, boxes.size()));
        pixman_box32_t bounds = merged.front();
        for (const pixman_box32_t &box : merged)
            bounds = {std::min(bounds.x1, box.x1), bounds.y1, std::max(bounds.x2, box.x2), box.y2};
        all.push_back({bounds.x1, bounds.y1, static_cast<std::uint32_t>(bounds.x2 - bounds.x1),
                       static_cast<std::uint32_t>(bounds.y2 - bounds.y1)});
        boxes = boxes.subspan(merged.size());
    }
    return all;
}

} // namespace transom::backend
