// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Damage: short lists of rectangles that do not overlap.

#include "core-cxx/compose/stack.hpp"
#include "core-cxx/compose/transform.hpp"

namespace transom::compose {
namespace {

using Region = transom_region;

void remove(Region &region, std::uint32_t i)
{
    region.rects[i] = region.rects[--region.count];
}

bool share_a_side(const Rect &a, const Rect &b)
{
    return (a.y1 == b.y1 && a.y2 == b.y2 && (a.x2 == b.x1 || b.x2 == a.x1)) ||
           (a.x1 == b.x1 && a.x2 == b.x2 && (a.y2 == b.y1 || b.y2 == a.y1));
}

// Grows the rectangle over each one that is related to it, and takes those out of the region.
template <class Relation>
Rect absorb(Region &region, Rect rect, Relation related)
{
    for (std::uint32_t i = 0; i < region.count;) {
        if (related(rect, region.rects[i])) {
            rect = bounding_box(rect, region.rects[i]);
            remove(region, i);
            i = 0;
        } else {
            i++;
        }
    }
    return rect;
}

// For a rectangle that overlaps none of the region's. False if there is no room.
bool append(Region &region, const Rect &rect)
{
    if (is_empty(rect))
        return true;

    const Rect joined = absorb(region, rect, share_a_side);
    if (region.count == TRANSOM_REGION_RECTS)
        return false;
    region.rects[region.count++] = joined;
    return true;
}

// The new rectangle stays whole, and the old ones give way. False if the pieces are too many.
bool unite_exactly(Region &result, const Region &region, const Rect &rect)
{
    for (std::uint32_t i = 0; i < region.count; i++) {
        const Rect &old = region.rects[i];
        const Rect hole = intersection(old, rect);
        const bool fits = is_empty(hole)
                              ? append(result, old)
                              : append(result, {old.x1, old.y1, old.x2, hole.y1}) &&
                                    append(result, {old.x1, hole.y1, hole.x1, hole.y2}) &&
                                    append(result, {hole.x2, hole.y1, old.x2, hole.y2}) &&
                                    append(result, {old.x1, hole.y2, old.x2, old.y2});
        if (!fits)
            return false;
    }
    return append(result, rect);
}

// Joins the rectangle with the one that makes it grow least, which frees a place.
void unite_roughly(Region &region, const Rect &rect)
{
    const auto growth = [&](const Rect &old) { return area(bounding_box(old, rect)) - area(old); };
    const Rect *nearest = region.rects;

    for (std::uint32_t i = 1; i < region.count; i++)
        if (growth(region.rects[i]) < growth(*nearest))
            nearest = &region.rects[i];
    append(region, absorb(region, bounding_box(*nearest, rect), overlap));
}

bool covers(const Region &region, const Rect &rect)
{
    std::uint64_t covered = 0;

    for (std::uint32_t i = 0; i < region.count; i++)
        covered += area(intersection(region.rects[i], rect));
    return covered == area(rect);
}

template <class Change>
void change_each(Region &region, Change change)
{
    const Region before = region;

    region.count = 0;
    for (std::uint32_t i = 0; i < before.count; i++) {
        const Rect changed = change(before.rects[i]);
        transom_region_add(&region, &changed);
    }
}

// The pixels of an image whose colour depends on the bytes of the damaged ones.
Rect sharing_chroma(const transom_image &image, const Rect &damage)
{
    const Format format = format_of(image.format);
    const Rect whole = rect_of_size(image.width, image.height);
    Rect blocks = whole_blocks(damage, format, whole);

    // The last pixel of an odd row may take its V from the pair before.
    if (is_packed_yuv(format) && blocks.x2 == whole.x2 - 1)
        blocks.x2++;
    return blocks;
}

} // namespace
} // namespace transom::compose

using namespace transom::compose;

void transom_region_add(transom_region *region, const transom_rect *rect)
{
    if (covers(*region, *rect))
        return;

    Region exact = {};
    if (unite_exactly(exact, *region, *rect))
        *region = exact;
    else
        unite_roughly(*region, *rect);
}

void transom_region_unite(transom_region *region, const transom_region *other)
{
    for (std::uint32_t i = 0; i < other->count; i++)
        transom_region_add(region, &other->rects[i]);
}

void transom_region_clip(transom_region *region, const transom_rect *bounds)
{
    change_each(*region, [&](const Rect &rect) { return intersection(rect, *bounds); });
}

void transom_region_align(transom_region *region, uint32_t target_format, uint32_t screen_width,
                          uint32_t screen_height)
{
    change_each(*region, [&](const Rect &rect) {
        return whole_blocks(rect, format_of(target_format),
                            rect_of_size(screen_width, screen_height));
    });
}

void transom_region_add_layer(transom_region *region, const transom_scene *scene,
                              uint32_t layer_index, const transom_rect *damage)
{
    const transom_layer &layer = scene->layers[layer_index];
    const Stack stack(*scene);
    const Levels own = stack.levels_of(layer);

    if (!own)
        return;

    Rect affected = layer.dest;
    if (damage) {
        const Rect pixels = sharing_chroma(layer.image, *damage);
        if (is_empty(pixels))
            return;
        affected = Transform(layer).affected_by(pixels);
    }

    // Gathered apart, the cells join up again before they can crowd the region.
    Region showing = {};
    stack.for_each_cell(intersection(affected, rect_of_size(scene->width, scene->height)),
                        [&](const Rect &cell, Levels levels) {
                            if (levels & own)
                                transom_region_add(&showing, &cell);
                        });
    transom_region_unite(region, &showing);
}
