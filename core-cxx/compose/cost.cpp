// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Estimates how long composing takes, so that the caller can bound its time without preemption.

#include "core-cxx/compose/placement.hpp"
#include "core-cxx/compose/stack.hpp"

namespace transom::compose {
namespace {

// Picoseconds for a pixel, with room for slower CPUs: a recent one takes about a fifth of this.
struct Prices {
    std::uint32_t move, convert_rgb, convert_yuv, blend, filter;
};

constexpr Prices scalar_prices = {600, 3000, 9000, 6000, 12000};
constexpr Prices narrow_vector_prices = {600, 600, 1500, 1200, 2400};
constexpr Prices wide_vector_prices = {600, 300, 750, 600, 1200};

// These run without vectors everywhere.
constexpr std::uint32_t look_up_price = 1800;
constexpr std::uint32_t column_price = 6000;

const Prices &prices_for(transom_isa isa)
{
    if (&routines_for(isa) == &scalar_routines)
        return scalar_prices;
    return isa == TRANSOM_ISA_AVX2 ? wide_vector_prices : narrow_vector_prices;
}

std::uint64_t conversion_price(Format format, const Prices &prices)
{
    if (is_working_format(format))
        return 0;
    return is_yuv(format) ? prices.convert_yuv : prices.convert_rgb;
}

std::uint64_t layer_price(const transom_layer &layer, bool lowest, const Prices &prices)
{
    const Placement placement(layer);
    const Format format = format_of(layer.image.format);
    std::uint64_t reading = prices.move + (needs_premultiplying(layer) ? prices.blend : 0);

    if (placement.transposed)
        reading += column_price + conversion_price(format, scalar_prices);
    else
        reading += conversion_price(format, prices);

    // Shrinking reads many pixels of a line for one of the screen, and filtering two lines.
    std::uint64_t price = reading * std::max(placement.along.step(), fixed_one) >> fixed_shift;
    if (placement.interpolates())
        price = price * (placement.across.step() > fixed_one ? 2 : 1) + prices.filter;
    else if (!placement.along.is_one_to_one())
        price += look_up_price;
    if (!lowest || layer_alpha(layer) != 255)
        price += prices.blend;
    return price;
}

struct Estimate {
    std::uint64_t total = 0;
    std::uint64_t dearest_row = 0;
};

Estimate estimate(const transom_scene &scene, Format target, const Rect &rect, transom_isa isa)
{
    const Prices &prices = prices_for(isa);
    const Stack stack(scene);
    const Rect blocks = whole_blocks(rect, target, rect_of_size(scene.width, scene.height));
    const std::uint64_t writing =
        prices.move + conversion_price(target, prices) + (scene.gamma ? look_up_price : 0);
    Estimate result;
    std::uint64_t row = 0;

    stack.for_each_cell(blocks, [&](const Rect &cell, Levels levels) {
        std::uint64_t price = writing;
        for (bool lowest = true; levels; lowest = false)
            price += layer_price(stack[take_lowest(levels)], lowest, prices);

        row = (cell.x1 == blocks.x1 ? 0 : row) + price * width(cell);
        result.total += price * area(cell);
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
