// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/pixels/geometry.hpp"

namespace transom::backend {

// Where a guest's picture lies in a window or on a monitor, which is its frame. It is centred, and
// scaled only if it would not fit.
class Placement {
public:
    // Neither size is empty.
    Placement(Size picture, Size frame);

    [[nodiscard]] Size picture() const { return picture_; }
    [[nodiscard]] Rect area() const { return area_; }
    [[nodiscard]] bool scaled() const { return Size{area_.width, area_.height} != picture_; }

    // All of the frame that these pixels of the picture bear on.
    [[nodiscard]] Rect to_frame(Rect rect) const;
    [[nodiscard]] Point to_frame(Point point) const;
    // The nearest pixel of the picture.
    [[nodiscard]] Point to_picture(Point point) const;

private:
    Size picture_;
    Rect area_;
};

} // namespace transom::backend
