// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Estimates how long composing takes, so that the caller can bound its time without preemption.

#include "core-cxx/compose/deep.hpp"
#include "core-cxx/compose/turned_yuv.hpp"

namespace transom::compose {
namespace {

// Picoseconds for a pixel, with room for slower CPUs: a recent one takes about a fifth of this.
struct Costs {
    std::uint32_t move, convert_rgb, convert_yuv, blend, filter, turn;
};

constexpr Costs scalar_costs = {600, 3000, 9000, 6000, 12000, 3000};
constexpr Costs narrow_vector_costs = {600, 600, 1500, 1200, 2400, 900};
constexpr Costs wide_vector_costs = {600, 300, 750, 600, 1200, 600};

// These run without vectors everywhere.
constexpr std::uint32_t look_up_cost = 1800;
constexpr std::uint32_t each_color_step_cost = 25000;
constexpr std::uint32_t deep_layer_cost = 20000;
constexpr std::uint32_t deep_resampling_cost = 100000;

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
    if (info(format).model == Model::grey)
        return scalar_costs.convert_rgb;
    return is_yuv(format) ? costs.convert_yuv : costs.convert_rgb;
}

std::uint64_t color_cost(const transom_color *color, bool deep, const Costs &costs)
{
    if (!color)
        return 0;
    if (deep || color->method == TRANSOM_COLOR_EACH_STEP)
        return each_color_step_cost;
    return color->method == TRANSOM_COLOR_LOOK_UP ? look_up_cost : costs.convert_yuv;
}

std::uint64_t deep_cost(const transom_layer &layer)
{
    return Transform(layer).is_one_to_one() ? deep_layer_cost : deep_resampling_cost;
}

std::uint64_t layer_cost(const transom_layer &layer, bool lowest, const Costs &costs)
{
    const Transform transform(layer);
    const Format format = format_of(layer.image.format);
    const Axis &along = transform.transposed ? transform.across : transform.along;
    const Axis &down = transform.transposed ? transform.along : transform.across;
    std::uint64_t cost = costs.move + conversion_cost(format, costs) +
                         (needs_premultiplying(layer) ? costs.blend : 0);

    // Shrinking reads many pixels of a row for one of the screen, and filtering two rows.
    const std::uint64_t shrinking = std::max(along.step(), fixed_one);
    if (TurnedYuvSampler::suits(layer))
        cost = costs.convert_yuv + (costs.turn * shrinking >> fixed_shift);
    else if (transform.interpolates())
        cost = (cost * shrinking >> fixed_shift) * (down.step() > fixed_one ? 2 : 1) + costs.filter;
    else
        cost = (cost * shrinking >> fixed_shift) + (along.step() != fixed_one ? look_up_cost : 0);
    if (transform.transposed)
        cost += costs.turn;
    if (!lowest || layer_alpha(layer) != 255)
        cost += costs.blend;
    return cost;
}

struct Estimate {
    std::uint64_t total = 0;
    std::uint64_t dearest_row = 0;
    std::uint64_t dearest_pixel = 0;
    std::uint64_t turned_pixels = 0;
};

Estimate estimate(const transom_scene &scene, Format target, const Rect &rect, transom_isa isa)
{
    const Costs &costs = costs_for(isa);
    const Stack stack(scene);
    const Rect blocks = whole_blocks(rect, target, rect_of_size(scene.width, scene.height));
    const std::uint64_t writing = costs.move + conversion_cost(target, costs);
    Estimate result;
    std::uint64_t row = 0;

    stack.for_each_cell(blocks, [&](const Rect &cell, Levels levels) {
        const bool deep = needs_depth(stack, levels, scene.color, target);
        std::uint64_t cost = writing + color_cost(scene.color, deep, costs);

        for (bool lowest = true; levels; lowest = false) {
            const transom_layer &layer = stack[take_lowest(levels)];
            result.turned_pixels += Transform(layer).transposed ? area(cell) : 0;
            cost += deep ? deep_cost(layer) : layer_cost(layer, lowest, costs);
        }

        row = (cell.x1 == blocks.x1 ? 0 : row) + cost * width(cell);
        result.dearest_pixel = std::max(result.dearest_pixel, cost);
        result.total += cost * area(cell);
        result.dearest_row = std::max(result.dearest_row, row);
    });
    return result;
}

// The rows of a turned layer's band are a run in its image, which whole tiles and cache lines suit.
std::uint32_t rows_within(std::uint64_t budget_ns, std::uint64_t row_cost)
{
    const std::uint64_t rows = budget_ns * 1000 / std::max<std::uint64_t>(row_cost, 1);
    const std::uint64_t multiple = rows < 16 ? 2 : rows < max_turned_rows ? 16 : max_turned_rows;

    return std::clamp<std::uint64_t>(rows - rows % multiple, 2, TRANSOM_MAX_IMAGE_SIZE);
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
    return rows_within(budget_ns,
                       estimate(*scene, format_of(target_format), *rect, isa).dearest_row);
}

transom_band transom_compose_band(const transom_scene *scene, uint32_t target_format,
                                  const transom_rect *rect, transom_isa isa, uint32_t budget_ns)
{
    const Estimate costs = estimate(*scene, format_of(target_format), *rect, isa);

    if (width(*rect) <= max_turned_columns || 4 * costs.turned_pixels < area(*rect))
        return {TRANSOM_MAX_IMAGE_SIZE, rows_within(budget_ns, costs.dearest_row)};
    return {max_turned_columns, rows_within(budget_ns, costs.dearest_pixel * max_turned_columns)};
}
