// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Which pixels of a layer's image a pixel of the screen is made from.
#pragma once

#include "core-cxx/compose/routines.hpp"

namespace transom::compose {

struct Interval {
    std::int32_t begin, end;
};

// A pixel of the image, and how much of the following one is mixed in.
struct Tap {
    std::int32_t index;
    std::int32_t weight;

    std::int32_t last_index() const { return index + (weight != 0); }
};

// Maps one direction of the screen to one of the image. Samples sit at the pixels' centres, and
// never reach past the pixels that the source rectangle touches.
class Axis {
public:
    Axis() = default;
    Axis(Interval dest, Interval fixed_source, bool reversed, transom_filter filter);

    Tap tap(std::int32_t screen) const
    {
        return nth_tap(reversed_ ? dest_.end - 1 - screen : screen - dest_.begin);
    }

    // The part of the screen whose taps touch these pixels of the image.
    Interval affected_by(Interval pixels) const;

    std::int32_t step() const { return step_; }
    bool interpolates() const { return interpolates_; }
    bool is_one_to_one() const { return step_ == fixed_one && !interpolates_ && !reversed_; }

private:
    Tap nth_tap(std::int32_t n) const
    {
        const std::int64_t centre = origin_ + std::int64_t{step_} * n;
        // A centre on the border of two pixels is nearest to the first.
        const std::int64_t at = std::clamp<std::int64_t>(
            centre - (interpolates_ ? fixed_one / 2 : 1), first_pixel_, last_pixel_);
        const auto weight = static_cast<std::int32_t>(at >> (fixed_shift - weight_bits));

        return {weight >> weight_bits, interpolates_ ? weight % weight_one : 0};
    }

    Interval dest_{};
    std::int32_t step_ = 0; // these four are fixed point
    std::int32_t origin_ = 0;
    std::int32_t first_pixel_ = 0;
    std::int32_t last_pixel_ = 0;
    bool reversed_ = false;
    bool interpolates_ = false;
};

// A row of the screen comes from a line of the image: a row, or if transposed a column.
struct Placement {
    Placement() = default;
    explicit Placement(const transom_layer &layer);

    bool interpolates() const { return along.interpolates() || across.interpolates(); }
    bool is_one_to_one() const
    {
        return !transposed && along.is_one_to_one() && across.is_one_to_one();
    }

    Rect affected_by(const Rect &pixels) const;

    bool transposed = false;
    Axis along;  // the screen's x
    Axis across; // the screen's y
};

} // namespace transom::compose
