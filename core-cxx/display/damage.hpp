// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "core-cxx/compose/geometry.hpp"
#include "core-cxx/display/displif.hpp"

namespace transom::display {

using compose::Rect;

// What has changed on a connector since the last frame that the backend took, in no more
// rectangles than a PG_FLIP holds. They may overlap, and may cover more than has changed.
class Damage {
public:
    // The rectangle lies within the mode.
    void add(const Rect &rect);
    void add_everything() { everything_ = true; }
    void clear() { *this = {}; }

    void write_to(PgFlip &flip) const;

private:
    void remove(std::size_t index) { rects_[index] = rects_[--count_]; }
    void merge_closest_pair();

    // The last place is only used within add().
    std::array<Rect, PgFlip::max_rects + 1> rects_{};
    std::size_t count_ = 0;
    bool everything_ = false;
};

} // namespace transom::display
