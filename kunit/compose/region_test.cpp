// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include "kunit/compose/scene_builder.hpp"

using namespace transom;
using namespace transom::compose;

namespace {

bool is_just(const transom_region &region, const Rect &rect)
{
    return region.count == 1 && contains(region.rects[0], rect) && contains(rect, region.rects[0]);
}

void add(transom_region &region, const Rect &rect)
{
    transom_region_add(&region, &rect);
}

// A bit for each pixel of a small screen.
struct Bitmap {
    static constexpr std::uint32_t side = 60;

    // Returns whether all of the pixels were new.
    bool paint(const Rect &rect)
    {
        const std::uint64_t bits = (1ULL << rect.x2) - (1ULL << rect.x1);
        bool fresh = true;

        for (std::int32_t y = rect.y1; y < rect.y2; y++) {
            fresh &= !(rows[y] & bits);
            rows[y] |= bits;
        }
        return fresh;
    }

    std::uint64_t rows[side] = {};
};

} // namespace

TEST(compose_regions, hold_every_pixel_once_and_no_other_while_short)
{
    auto &builder = test::make<SceneBuilder>();
    auto &wanted = test::make<Bitmap>(), &held = test::make<Bitmap>();

    for (int round = 0; round < 200; round++) {
        transom_region region = {};

        wanted = {};
        for (int added = 1; added <= 40; added++) {
            Rect rect = builder.random_rect(Bitmap::side, Bitmap::side);
            if (round % 2)
                rect = intersection(rect, {0, 0, rect.x1 + 5, rect.y1 + 5});
            wanted.paint(rect);
            add(region, rect);

            held = {};
            REQUIRE(region.count <= TRANSOM_REGION_RECTS);
            for (std::uint32_t i = 0; i < region.count; i++)
                REQUIRE(!is_empty(region.rects[i]) && held.paint(region.rects[i]));
            for (std::uint32_t y = 0; y < Bitmap::side; y++)
                REQUIRE(added <= 3 ? held.rows[y] == wanted.rows[y]
                                   : (wanted.rows[y] & ~held.rows[y]) == 0);
        }
    }
}

TEST(compose_regions, neighbours_join_and_empty_rectangles_vanish)
{
    transom_region region = {}, other = {};

    add(region, {0, 0, 5, 5});
    add(region, {9, 9, 9, 20});
    add(other, {5, 0, 9, 5});
    add(other, {0, 3, 9, 8});
    transom_region_unite(&region, &other);
    EXPECT(is_just(region, {0, 0, 9, 8}));
}

TEST(compose_regions, one_too_many_joins_the_nearest)
{
    transom_region region = {};
    std::uint64_t pixels = 0;

    for (std::int32_t i = 0; i < TRANSOM_REGION_RECTS; i++)
        add(region, {100 * i, 0, 100 * i + 1, 1});
    add(region, {702, 0, 703, 1});
    for (std::uint32_t i = 0; i < region.count; i++)
        pixels += area(region.rects[i]);
    EXPECT_EQ(pixels, TRANSOM_REGION_RECTS + 2);
}

TEST(compose_regions, clip_and_align_stay_on_an_odd_screen)
{
    const Rect bounds = {3, 1, 100, 100};
    transom_region region = {};

    add(region, {INT32_MIN, INT32_MIN, INT32_MAX, 3});
    transom_region_clip(&region, &bounds);
    EXPECT(is_just(region, {3, 1, 100, 3}));
    transom_region_align(&region, fourcc("XR24"), 9, 9);
    EXPECT(is_just(region, {3, 1, 9, 3}));
    transom_region_align(&region, fourcc("NV12"), 9, 9);
    EXPECT(is_just(region, {2, 0, 9, 4}));
}

TEST(compose_regions, a_layer_s_damage_is_no_larger_than_its_effect)
{
    auto &builder = test::make<SceneBuilder>();
    const transom_scene &scene = builder.start_scene(100, 100);
    transom_layer &layer = builder.add(builder.image(Format::xrgb8888, 20, 20));
    const auto on_screen = [&](const Rect &damage) {
        transom_region region = {};
        transom_region_add_layer(&region, &scene, 0, &damage);
        return region;
    };

    layer.dest = {10, 30, 30, 50};
    EXPECT(is_just(on_screen({2, 4, 3, 6}), {12, 34, 13, 36}));
    EXPECT_EQ(on_screen({20, 0, 30, 5}).count, 0);
    layer.rotation = TRANSOM_ROTATE_90;
    EXPECT(is_just(on_screen({2, 4, 3, 6}), {14, 47, 16, 48}));

    layer.rotation = TRANSOM_ROTATE_0;
    layer.dest = {0, 0, 40, 40};
    EXPECT(is_just(on_screen({2, 4, 3, 6}), {3, 7, 7, 13}));
    layer.filter = TRANSOM_FILTER_NEAREST;
    EXPECT(is_just(on_screen({2, 4, 3, 6}), {4, 8, 6, 12}));

    builder.add(builder.image(Format::argb8888, 5, 10));
    EXPECT(is_just(on_screen({2, 4, 3, 6}), {4, 8, 6, 12}));
    builder.add(builder.image(Format::xrgb8888, 5, 50));
    EXPECT(is_just(on_screen({2, 4, 3, 6}), {5, 8, 6, 12}));
}
