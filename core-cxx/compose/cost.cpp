// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Estimates how long composing takes, so that the caller can bound its time without preemption.

#include "core-cxx/compose/stack.hpp"
#include "core-cxx/compose/transform.hpp"

namespace transom::compose {
namespace {

// Picoseconds for a pixel, with room for slower CPUs: a recent one takes about a fifth of this.
struct Costs {
    std::uint32_t move, convert_rgb, convert_yuv, blend, filter;
};

constexpr Costs scalar_costs = {600, 3000, 9000, 6000, 12000};
constexpr Costs narrow_vector_costs = {600, 600, 1500, 1200, 2400};
constexpr Costs wide_vector_costs = {600, 300, 750, 600, 1200};

// These run without vectors everywhere.
constexpr std::uint32_t look_up_cost = 1800;
constexpr std::uint32_t column_cost = 6000;

const Costs &costs_for(transom_isa isa)
{
    if (&routines_for(isa) == &scalar_routines)
        return scalar_costs;
    return isa == TRANSOM_ISA_AVX2 ? wide_vector_costs : narrow_vector_costs;
}

std::uint64_t conversion_cost(Format format, const Costs &costs)
{
    if (is_working_format(format))
        return 0;
    return is_yuv(format) ? costs.convert_yuv : costs.convert_rgb;
}

std::uint64_t layer_cost(const transom_layer &layer, bool lowest, const Costs &costs)
{
    const Transform transform(layer);
    const Format format = format_of(layer.image.format);
    std::uint64_t reading = costs.move + (needs_premultiplying(layer) ? costs.blend : 0);

    if (transform.transposed)
        reading += column_cost + conversion_cost(format, scalar_costs);
    else
        reading += conversion_cost(format, costs);

    // Shrinking reads many pixels of a line for one of the screen, and filtering two lines.
    std::uint64_t cost = reading * std::max(transform.along.step(), fixed_one) >> fixed_shift;
    if (transform.interpolates())
        cost = cost * (transform.across.step() > fixed_one ? 2 : 1) + costs.filter;
    else if (!transform.along.is_one_to_one())
        cost += look_up_cost;
    if (!lowest || layer_alpha(layer) != 255)
        cost += costs.blend;
    return cost;
}

struct Estimate {
    std::uint64_t total = 0;
    std::uint64_t dearest_row = 0;
};

Estimate estimate(const transom_scene &scene, Format target, const Rect &rect, transom_isa isa)
{
    const Costs &costs = costs_for(isa);
    const Stack stack(scene);
    const Rect blocks = whole_blocks(rect, target, rect_of_size(scene.width, scene.height));
    const std::uint64_t writing =
        costs.move + conversion_cost(target, costs) + (scene.gamma ? look_up_cost : 0);
    Estimate result;
    std::uint64_t row = 0;

    stack.for_each_cell(blocks, [&](const Rect &cell, Levels levels) {
        std::uint64_t cost = writing;
        for (bool lowest = true; levels; lowest = false)
            cost += layer_cost(stack[take_lowest(levels)], lowest, costs);

        row = (cell.x1 == blocks.x1 ? 0 : row) + cost * width(cell);
        result.total += cost * area(cell);
        result.dearest_row = std::max(result.dearest_row, row);
    });
    return result;
}

} // namespace
} // namespace transom::compose

using namespace transom::compose;

uint64_t transom_compose_cost(const transom_scene *scene, uint32_t target_format,
                              const transom_rect *rect, transom_isa isa)
{
    return estimate(*scene, format_of(target_format), *rect, isa).total / 1000;
}

uint32_t transom_compose_band_rows(const transom_scene *scene, uint32_t target_format,
                                   const transom_rect *rect, transom_isa isa, uint32_t budget_ns)
{
    const std::uint64_t row = estimate(*scene, format_of(target_format), *rect, isa).dearest_row;
    const std::uint64_t rows = std::uint64_t{budget_ns} * 1000 / std::max<std::uint64_t>(row, 1);

    return std::clamp<std::uint64_t>(rows, 2, TRANSOM_MAX_IMAGE_SIZE) & ~1U;
}
