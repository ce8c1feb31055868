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

    Tap tap(std::int32_t screen) const { return nth_tap(place_of(screen)); }

    // Calls visit(i, tap(screen + i)) for each i below count.
    template <class Visit>
    void for_each_tap(std::int32_t screen, std::size_t count, Visit visit) const
    {
        const std::int32_t stride = this->stride();
        std::int64_t at = position(place_of(screen));

        for (std::size_t i = 0; i < count; i++, at += stride)
            visit(i, tap_at(at));
    }

    // The pixels of the image that the taps of this part of the screen touch.
    Interval pixels_for(Interval part) const
    {
        const Tap first = tap(part.begin), last = tap(part.end - 1);
        return {std::min(first.index, last.index),
                std::max(first.last_index(), last.last_index()) + 1};
    }

    // The part of the screen whose taps touch these pixels of the image.
    Interval affected_by(Interval pixels) const;

    std::int32_t step() const { return step_; }
    std::int32_t stride() const { return reversed_ ? -step_ : step_; }
    bool interpolates() const { return interpolates_; }
    bool is_one_to_one() const { return step_ == fixed_one && !interpolates_ && !reversed_; }

private:
    std::int32_t place_of(std::int32_t screen) const
    {
        return reversed_ ? dest_.end - 1 - screen : screen - dest_.begin;
    }

    std::int64_t position(std::int32_t n) const { return origin_ + std::int64_t{step_} * n; }
    Tap nth_tap(std::int32_t n) const { return tap_at(position(n)); }

    Tap tap_at(std::int64_t position) const
    {
        const auto at = static_cast<std::int32_t>(
            std::clamp<std::int64_t>(position, first_pixel_, last_pixel_));
        const std::int32_t weight_mask = interpolates_ ? weight_one - 1 : 0;

        return {at >> fixed_shift, at >> (fixed_shift - weight_bits) & weight_mask};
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
struct Transform {
    Transform() = default;
    explicit Transform(const transom_layer &layer);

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
