// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <pixman.h>
#include <vector>

#include "backend/pixels/geometry.hpp"

namespace transom::backend {

// A set of pixels.
class Region {
public:
    Region() { pixman_region32_init(&region_); }
    explicit Region(Rect rect) : Region() { add(rect); }
    Region(const Region &other) : Region() { add(other); }
    Region &operator=(Region other) noexcept
    {
        std::swap(region_, other.region_);
        return *this;
    }
    ~Region() { pixman_region32_fini(&region_); }

    void add(Rect rect);
    void add(const Region &other);
    void clip(Size size);

    [[nodiscard]] bool empty() const { return !pixman_region32_not_empty(&region_); }
    [[nodiscard]] std::size_t rect_count() const { return pixman_region32_n_rects(&region_); }
    // At most `limit` rectangles that cover it. They cover no more if that is enough.
    [[nodiscard]] std::vector<Rect> rects(std::size_t limit = SIZE_MAX) const;

private:
    // Older pixman has no const in its signatures.
    mutable pixman_region32_t region_;
};

} // namespace transom::backend
