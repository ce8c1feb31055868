// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include "core-cxx/compose/transform.hpp"

namespace transom::compose {
namespace {

// The first of 0 to count - 1 from which on the condition holds, or count.
template <class Condition>
std::int32_t first_where(std::int32_t count, Condition holds)
{
    std::int32_t low = 0, high = count;

    while (low < high) {
        const std::int32_t middle = (low + high) / 2;
        if (holds(middle))
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

} // namespace

Axis::Axis(Interval dest, Interval fixed_source, bool reversed, transom_filter filter)
    : dest_(dest), reversed_(reversed)
{
    const std::int32_t size = dest.end - dest.begin;

    step_ = (fixed_source.end - fixed_source.begin + size / 2) / size;
    first_pixel_ = fixed_source.begin & -fixed_one;
    last_pixel_ = (fixed_source.end - 1) & -fixed_one;
    interpolates_ = filter == TRANSOM_FILTER_BILINEAR &&
                    (step_ != fixed_one || fixed_source.begin != first_pixel_);

    // A centre on the border of two pixels is nearest to the first.
    const std::int32_t first_centre = fixed_source.begin + (step_ + 1) / 2;
    origin_ = first_centre - (interpolates_ ? fixed_one / 2 : 1);
}

Interval Axis::affected_by(Interval pixels) const
{
    const std::int32_t size = dest_.end - dest_.begin;
    const std::int32_t begin =
        first_where(size, [&](std::int32_t n) { return nth_tap(n).last_index() >= pixels.begin; });
    const std::int32_t end =
        first_where(size, [&](std::int32_t n) { return nth_tap(n).index >= pixels.end; });

    if (reversed_)
        return {dest_.end - end, dest_.end - begin};
    return {dest_.begin + begin, dest_.begin + end};
}

Transform::Transform(const transom_layer &layer)
    : transposed(layer.rotation & (TRANSOM_ROTATE_90 | TRANSOM_ROTATE_270))
{
    const auto has = [&](std::uint32_t bits) { return (layer.rotation & bits) != 0; };
    const bool reverse_x = has(TRANSOM_REFLECT_X) != has(TRANSOM_ROTATE_90 | TRANSOM_ROTATE_180);
    const bool reverse_y = has(TRANSOM_REFLECT_Y) != has(TRANSOM_ROTATE_180 | TRANSOM_ROTATE_270);
    const Interval source_x = {layer.source.x1, layer.source.x2};
    const Interval source_y = {layer.source.y1, layer.source.y2};

    along = {{layer.dest.x1, layer.dest.x2},
             transposed ? source_y : source_x,
             transposed ? reverse_y : reverse_x,
             layer.filter};
    across = {{layer.dest.y1, layer.dest.y2},
              transposed ? source_x : source_y,
              transposed ? reverse_x : reverse_y,
              layer.filter};
}

Rect Transform::affected_by(const Rect &pixels) const
{
    const Interval columns = {pixels.x1, pixels.x2}, rows = {pixels.y1, pixels.y2};
    const Interval x = along.affected_by(transposed ? rows : columns);
    const Interval y = across.affected_by(transposed ? columns : rows);

    return {x.begin, y.begin, x.end, y.end};
}

} // namespace transom::compose
