// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// What must hold for every scene, whether a seed or a fuzzer made it.

#include "kunit/compose/scene_builder.hpp"

namespace transom::compose {
namespace {

// Calls visit(plane, offset, size) for each run of bytes that belongs to the rectangle's blocks.
template <class Visit>
void for_each_run(const transom_image &image, const Rect &rect, Visit visit)
{
    const Format format = format_of(image.format);
    const Rect blocks = whole_blocks(rect, format, rect_of_size(image.width, image.height));

    for (std::size_t i = 0; i < TRANSOM_MAX_PLANES && info(format).bytes[i]; i++) {
        const std::size_t start = row_bytes(format, i, blocks.x1),
                          end = row_bytes(format, i, blocks.x2);

        for (std::size_t y = plane_rows(format, i, blocks.y1); y < plane_rows(format, i, blocks.y2);
             y++)
            visit(i, y * image.planes[i].pitch + start, end - start);
    }
}

std::uint8_t *bytes_of(const transom_image &image, std::size_t plane)
{
    return row_address(image.planes[plane], 0);
}

// The X bits may depend on the route that a pixel took.
void clear_unused_bits(const transom_image &image)
{
    const Format format = format_of(image.format);

    if (format != Format::xrgb8888 && format != Format::xbgr8888)
        return;
    for (std::uint32_t y = 0; y < image.height; y++)
        for (std::uint32_t x = 0; x < image.width; x++)
            row_address(image.planes[0], y)[4 * x + 3] = 0;
}

} // namespace

void expect_vector_code_to_match_scalar(SceneBuilder &builder)
{
    const transom_image blank = builder.random_target();
    const transom_image reference = builder.copy_of(blank);

    builder.compose(reference);
    for_each_vector_isa([&](transom_isa isa) {
        const transom_image target = builder.copy_of(blank);
        builder.compose(target, isa);
        EXPECT(same_bytes(target, reference));
    });
}

// Also shows that nothing outside the rectangle is written, and that no pixel depends on what the
// target held before.
void expect_rectangles_to_add_up(SceneBuilder &builder)
{
    const transom_image target = builder.random_target();
    const transom_image expected = builder.copy_of(target), whole = builder.copy_of(target);
    Rect rect = builder.random_rect(target.width + 4, target.height + 4);

    rect.x1 -= 2;
    rect.y1 -= 2;
    for (const transom_plane &plane : whole.planes)
        builder.fill_random(plane.data, plane.size);
    builder.compose(whole);
    for_each_run(target, rect, [&](std::size_t plane, std::size_t offset, std::size_t size) {
        __builtin_memcpy(bytes_of(expected, plane) + offset, bytes_of(whole, plane) + offset, size);
    });

    builder.compose(target, rect);
    clear_unused_bits(target);
    clear_unused_bits(expected);
    EXPECT(same_bytes(target, expected));
}

void expect_damage_to_cover_changes(SceneBuilder &builder)
{
    transom_scene &scene = builder.scene();
    if (scene.layer_count == 0)
        return;

    const transom_image target = builder.random_target();
    const transom_image expected = builder.copy_of(target);
    const std::uint32_t changed = builder.below(scene.layer_count);
    transom_layer &layer = scene.layers[changed];
    auto &region = *new (builder.memory(sizeof(transom_region))) transom_region{};

    builder.compose(target);
    if (builder.one_in(4)) {
        transom_region_add_layer(&region, &scene, changed, nullptr);
        layer.zpos = builder.below(4);
        layer.alpha = builder.one_in(2) ? TRANSOM_ALPHA_OPAQUE : builder.below(0x10000);
        transom_region_add_layer(&region, &scene, changed, nullptr);
    } else {
        Rect damage = builder.random_rect(layer.image.width, layer.image.height);
        // Whole bytes change, which may hold up to eight pixels.
        if (info(format_of(layer.image.format)).depth < 5)
            damage = {damage.x1 & ~7, damage.y1, (damage.x2 + 7) & ~7, damage.y2};
        for_each_run(layer.image, damage, [&](std::size_t plane, std::size_t at, std::size_t size) {
            builder.fill_random(bytes_of(layer.image, plane) + at, size);
        });
        transom_region_add_layer(&region, &scene, changed, &damage);
    }

    transom_region_align(&region, target.format, scene.width, scene.height);
    for (std::uint32_t i = 0; i < region.count; i++)
        builder.compose(target, region.rects[i]);
    builder.compose(expected);
    clear_unused_bits(target);
    clear_unused_bits(expected);
    EXPECT(same_bytes(target, expected));
}

void expect_bands_to_keep_their_budget(SceneBuilder &builder)
{
    const transom_scene &scene = builder.scene();
    const Rect screen = rect_of_size(scene.width, scene.height);
    const std::uint32_t format = transom_target_format(builder.below(TRANSOM_TARGET_FORMATS));
    const auto isa = static_cast<transom_isa>(builder.below(4));
    const std::uint32_t budget = builder.below(20000);
    const std::uint32_t rows = transom_compose_band_rows(&scene, format, &screen, isa, budget);

    REQUIRE(rows >= 2 && rows % 2 == 0);
    for_each_tile(screen, screen.x2, static_cast<std::int32_t>(rows), [&](const Rect &band) {
        EXPECT(rows == 2 || transom_compose_cost(&scene, format, &band, isa) <= budget);
    });

    const Rect size = [&] {
        const transom_band band = transom_compose_band(&scene, format, &screen, isa, budget);
        return rect_of_size(band.columns, band.rows);
    }();
    REQUIRE(!is_empty(size) && size.x2 % 2 == 0 && size.y2 % 2 == 0);
    for_each_tile(screen, size.x2, size.y2, [&](const Rect &band) {
        EXPECT(size.y2 == 2 || transom_compose_cost(&scene, format, &band, isa) <= budget);
    });
}

void expect_sole_layer_to_be_the_picture(SceneBuilder &builder)
{
    transom_scene &scene = builder.scene();
    const int sole = transom_scene_sole_layer(&scene);
    if (sole < 0)
        return;

    const transom_image composed = builder.picture();
    const Rect source = scene.layers[sole].source;
    transom_layer &raw = scene.layers[0] = plain_layer(scene.layers[sole].image);

    raw.blend = TRANSOM_BLEND_NONE;
    raw.dest = {-source.x1 / fixed_one, -source.y1 / fixed_one, raw.dest.x2 - source.x1 / fixed_one,
                raw.dest.y2 - source.y1 / fixed_one};
    scene.layer_count = 1;
    scene.color = nullptr;
    EXPECT(same_bytes(builder.picture(), composed));
}

} // namespace transom::compose
