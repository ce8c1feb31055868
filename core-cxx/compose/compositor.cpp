// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Cuts a rectangle into cells, and runs each cell's layers through the routines, row by row.

#include <new>

#include "core-cxx/compose/workspace.hpp"

namespace transom::compose {
namespace {

constexpr std::int32_t pixels_per_cache_line = cache_line / pixel_bytes;

// A target this large would not be in the caches any more when its reader comes.
constexpr std::size_t min_streamed_bytes = 16 << 20;

// Memory in an RGB format that stands for a part of the screen.
struct Surface {
    Byte *at(std::int32_t x, std::int32_t y) const
    {
        return pixels + (y - top) * pitch + std::size_t{info(format).bytes[0]} * (x - left);
    }

    Byte *pixels;
    std::size_t pitch;
    Format format;
    std::int32_t left, top;
    bool streaming = false;
};

Blend blend_of(const transom_layer &layer)
{
    if (!uses_pixel_alpha(layer))
        return Blend::cross_fade;
    return layer_alpha(layer) == 255 ? Blend::over : Blend::faded_over;
}

class Compositor {
public:
    Compositor(const transom_scene &scene, transom_isa isa, ScratchAllocator scratch)
        : stack_(scene), routines_(routines_for(isa)), color_(scene.color),
          space_(scratch, scene.width)
    {
    }

    void compose(const Rect &rect, const Surface &target)
    {
        stack_.for_each_cell(
            rect, [&](const Rect &cell, Levels levels) { compose_cell(cell, levels, target); });
        if (target.streaming)
            finish_streaming();
    }

    void compose_yuv(const Rect &rect, const transom_image &target)
    {
        for_each_tile(rect, max_tile_columns, staged_rows, [&](const Rect &tile) {
            if (format_of(target.format) == Format::nv12)
                pack_nv12(tile, stage(tile), target);
            else
                pack_yuyv(tile, stage(tile), target);
        });
    }

private:
    Sampler &sampler(std::uint32_t level)
    {
        Sampler *const place = &space_.samplers[level];

        if (!(bound_ >> level & 1)) {
            new (place) Sampler(stack_[level], routines_, *space_.shared);
            bound_ |= 1U << level;
        }
        return *place;
    }

    // The cell as it lies in a layer's own memory, if nothing has to be done to that.
    std::optional<Surface> untouched(const Rect &cell, Levels levels)
    {
        if (color_ || !is_single(levels))
            return std::nullopt;

        const LineSampler &only = sampler(take_lowest(levels)).lines();
        const Byte *const pixels = only.untouched_pixel(cell.x1, cell.y1);
        if (!pixels)
            return std::nullopt;
        return Surface{const_cast<Byte *>(pixels), only.layer().image.planes[0].pitch,
                       only.format(), cell.x1, cell.y1};
    }

    void compose_cell(const Rect &cell, Levels levels, const Surface &target)
    {
        const std::optional<Surface> source = untouched(cell, levels);
        if (source && can_copy(source->format, target.format))
            return copy(cell, *source, target);
        if (source && is_packed_yuv(source->format) && is_working_format(target.format) &&
            is_one_run(cell, *source, target) && width(cell) % 2 == 0)
            return unpack_run(cell, *source, sampler(take_lowest(levels)).layer().image, target);

        if (needs_depth(stack_, levels, color_, target.format))
            return for_each_tile(cell, max_deep_columns, 1, [&](const Rect &row) {
                compose_deep_row(target.at(row.x1, row.y1), target.format, stack_, levels, color_,
                                 row, *space_.deep);
            });

        const Rect size = tile_size(levels);
        for_each_tile(cell, size.x2, size.y2,
                      [&](const Rect &tile) { compose_tile(tile, levels, target); });
    }

    // The largest tile for which the scratch area has room.
    Rect tile_size(Levels levels)
    {
        std::int32_t columns = max_tile_columns, rows = TRANSOM_MAX_IMAGE_SIZE;

        for (std::int32_t resampled = 0, turned = 0; levels;) {
            const Sampler &whole = sampler(take_lowest(levels));
            const LineSampler &next = whole.lines();

            if (next.turned()) {
                const std::int32_t share = max_turned_columns / ++turned;
                columns = std::min(columns, share - share % turned_column_step);
                rows = std::min(rows, whole.max_rows());
            } else {
                columns = std::min(columns, next.max_length());
                if (next.needs_tables())
                    columns = std::min(columns, space_.table_columns / ++resampled);
            }
        }
        // Whole cache lines keep every tile as well aligned as the first.
        if (columns > pixels_per_cache_line)
            columns -= columns % pixels_per_cache_line;
        return {0, 0, columns, rows};
    }

    static bool can_copy(Format from, Format to)
    {
        return (from == to && !has_alpha(to)) ||
               (from == Format::argb8888 && to == Format::xrgb8888);
    }

    // Whether each row of the cell follows the one before in memory, on both sides.
    static bool is_one_run(const Rect &cell, const Surface &source, const Surface &target)
    {
        return source.at(cell.x2, cell.y1) == source.pixels + source.pitch &&
               target.at(cell.x2, cell.y1) == target.at(cell.x1, cell.y1) + target.pitch;
    }

    // The YUV routines take a while to get up to speed, which this spares them in every row.
    void unpack_run(const Rect &cell, const Surface &source, const transom_image &image,
                    const Surface &target) const
    {
        const SourceRow run = {
            {source.pixels}, &yuv_matrices[image.encoding][image.range], area(cell) / 2};

        routines_.unpack[index(source.format)]({target.at(cell.x1, cell.y1), target.streaming}, run,
                                               0, area(cell));
    }

    void copy(const Rect &cell, const Surface &source, const Surface &target) const
    {
        const std::size_t bytes = row_bytes(target.format, 0, width(cell));
        Byte *const out = target.at(cell.x1, cell.y1);

        if (is_one_run(cell, source, target))
            return routines_.copy({out, target.streaming}, source.pixels, bytes * height(cell));
        for (std::size_t row = 0; row < height(cell); row++)
            routines_.copy({out + row * target.pitch, target.streaming},
                           source.pixels + row * source.pitch, bytes);
    }

    // What each row of a tile goes through.
    struct Recipe {
        struct Step {
            Sampler *sampler;
            BlendRow *blend;
            std::uint8_t alpha;
        };

        Sampler *base = nullptr; // or else black
        Step steps[TRANSOM_MAX_LAYERS] = {};
        std::size_t step_count = 0;
    };

    Recipe prepare(const Rect &tile, Levels levels)
    {
        Recipe recipe;
        Sampler::Room room = {space_.tables, space_.shared->turned, space_.turning_tables};

        while (levels) {
            Sampler &next = sampler(take_lowest(levels));
            const std::uint8_t alpha = layer_alpha(next.layer());

            next.start_tile(tile, room);

            // Over black, a premultiplied colour stays what it is.
            if (alpha == 255 && !recipe.base && recipe.step_count == 0)
                recipe.base = &next;
            else
                recipe.steps[recipe.step_count++] = {
                    &next, routines_.blend[static_cast<int>(blend_of(next.layer()))], alpha};
        }
        if (!recipe.base)
            fill_black(space_.black, width(tile));
        return recipe;
    }

    void compose_tile(const Rect &tile, Levels levels, const Surface &target)
    {
        const Recipe recipe = prepare(tile, levels);
        const std::size_t columns = width(tile);
        const bool opaque =
            recipe.step_count || color_ || !recipe.base || recipe.base->yields_opaque_pixels();
        // If the target needs no conversion, whichever stage comes last writes straight to it.
        const bool as_is =
            is_working_format(target.format) && (opaque || !has_alpha(target.format));

        for (std::int32_t y = tile.y1; y < tile.y2; y++) {
            const Output out = {target.at(tile.x1, y), target.streaming};
            std::size_t stages_left = recipe.step_count + (color_ != nullptr);
            const auto next_out = [&] {
                return stages_left-- == 0 && as_is ? out : Output{space_.blended};
            };

            Output place = next_out();
            const Byte *row = recipe.base ? recipe.base->row(y, place) : space_.black;
            for (std::size_t i = 0; i < recipe.step_count; i++) {
                const Recipe::Step &step = recipe.steps[i];
                place = next_out();
                step.blend(place, row, step.sampler->row(y, {space_.sampled}), step.alpha, columns);
                row = place.bytes;
            }
            if (color_) {
                place = next_out();
                apply_color(place, row, *color_, routines_, columns);
                row = place.bytes;
            }

            if (!as_is)
                routines_.pack[index(target.format)](out, row, columns);
            else if (row != out.bytes)
                routines_.copy(out, row, columns * pixel_bytes);
        }
    }

    // The tile in the working format. Chroma is shared across the edges of cells, so they cannot
    // go to YUV one by one.
    Surface stage(const Rect &tile)
    {
        Surface staged = {space_.staged, width(tile) * pixel_bytes, Format::xrgb8888, tile.x1,
                          tile.y1};

        stack_.for_each_cell(tile, [&](const Rect &cell, Levels levels) {
            const auto source = contains(cell, tile) ? untouched(cell, levels) : std::nullopt;
            if (source && is_working_format(source->format))
                staged = *source;
            else
                compose_cell(cell, levels, staged);
        });
        return staged;
    }

    void pack_nv12(const Rect &tile, const Surface &staged, const transom_image &target) const
    {
        const RgbToYuv &matrix = yuv_matrices[target.encoding][target.range].to_yuv;
        const transom_plane &luma = target.planes[0];

        for (std::int32_t y = tile.y1; y < tile.y2; y += 2) {
            const bool pair = y + 1 < tile.y2;
            const Nv12Rows rows = {{staged.at(tile.x1, y), staged.at(tile.x1, y + pair)},
                                   {row_address(luma, y) + tile.x1,
                                    pair ? row_address(luma, y + 1) + tile.x1 : nullptr},
                                   row_address(target.planes[1], y / 2) + tile.x1};
            routines_.pack_nv12(rows, matrix, 0, width(tile));
        }
    }

    void pack_yuyv(const Rect &tile, const Surface &staged, const transom_image &target) const
    {
        const RgbToYuv &matrix = yuv_matrices[target.encoding][target.range].to_yuv;

        for (std::int32_t y = tile.y1; y < tile.y2; y++)
            routines_.pack_yuyv(row_address(target.planes[0], y) + std::ptrdiff_t{2} * tile.x1,
                                staged.at(tile.x1, y), matrix, width(tile));
    }

    const Stack stack_;
    const Routines &routines_;
    const transom_color *const color_;
    const Workspace space_;
    Levels bound_ = 0;
};

ScratchAllocator carve(void *scratch)
{
    return ScratchAllocator(reinterpret_cast<std::uintptr_t>(scratch));
}

} // namespace
} // namespace transom::compose

using namespace transom::compose;

size_t transom_compose_scratch_size(uint32_t screen_width)
{
    ScratchAllocator measure(0);
    const Workspace space(measure, screen_width);

    return measure.end() + cache_line;
}

void transom_compose(const transom_scene *scene, const transom_image *target,
                     const transom_rect *rect, transom_isa isa, void *scratch)
{
    const Format format = format_of(target->format);
    const Rect blocks = whole_blocks(*rect, format, rect_of_size(scene->width, scene->height));
    const transom_plane &plane = target->planes[0];
    const bool large = std::size_t{plane.pitch} * target->height >= min_streamed_bytes;
    Compositor compositor(*scene, isa, carve(scratch));

    if (is_yuv(format))
        compositor.compose_yuv(blocks, *target);
    else
        compositor.compose(blocks, {row_address(plane, 0), plane.pitch, format, 0, 0, large});
}

void transom_compose_rows(const transom_scene *scene, uint32_t y, uint32_t rows, uint32_t *pixels,
                          transom_isa isa, void *scratch)
{
    if (y >= scene->height)
        return;

    Rect band = rect_of_size(scene->width, y + std::min(rows, scene->height - y));
    band.y1 = static_cast<std::int32_t>(y);
    Compositor(*scene, isa, carve(scratch))
        .compose(band, {reinterpret_cast<Byte *>(pixels), scene->width * pixel_bytes,
                        Format::argb8888, 0, band.y1});
}
