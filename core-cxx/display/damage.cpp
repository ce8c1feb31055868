// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/display/damage.hpp"

namespace transom::display {

using namespace compose;

void Damage::add(const Rect &rect)
{
    if (is_empty(rect))
        return;
    for (std::size_t i = count_; i-- > 0;) {
        if (contains(rects_[i], rect))
            return;
        if (contains(rect, rects_[i]))
            remove(i);
    }
    rects_[count_++] = rect;
    if (count_ > PgFlip::max_rects)
        merge_closest_pair();
}

// Closest means that their bounding box adds the fewest pixels.
void Damage::merge_closest_pair()
{
    const auto growth = [&](std::size_t i, std::size_t j) {
        return static_cast<std::int64_t>(area(bounding_box(rects_[i], rects_[j])) -
                                         area(rects_[i]) - area(rects_[j]));
    };
    std::size_t first = 0;
    std::size_t second = 1;
    for (std::size_t i = 0; i < count_; i++) {
        for (std::size_t j = i + 1; j < count_; j++) {
            if (growth(i, j) < growth(first, second)) {
                first = i;
                second = j;
            }
        }
    }
    rects_[first] = bounding_box(rects_[first], rects_[second]);
    remove(second);
}

void Damage::write_to(PgFlip &flip) const
{
    flip.num_rects = everything_ ? 0 : static_cast<std::uint32_t>(count_);
    for (std::size_t i = 0; i < flip.num_rects; i++) {
        const Rect &rect = rects_[i];
        flip.rects[i] = {static_cast<std::uint16_t>(rect.x1), static_cast<std::uint16_t>(rect.y1),
                         static_cast<std::uint16_t>(width(rect)),
                         static_cast<std::uint16_t>(height(rect))};
    }
}

} // namespace transom::display
