// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include "kunit/compose/scene_builder.hpp"

using namespace transom;
using namespace transom::compose;

namespace {

bool same(const Rect &a, const Rect &b)
{
    return contains(a, b) && contains(b, a);
}

} // namespace

TEST(compose_fit, the_picture_keeps_its_shape_between_even_bars)
{
    EXPECT(same(transom_fit_picture(1920, 1080, 1280, 720), {0, 0, 1280, 720}));
    EXPECT(same(transom_fit_picture(1920, 1080, 640, 480), {0, 60, 640, 420}));
    EXPECT(same(transom_fit_picture(800, 600, 1920, 1080), {240, 0, 1680, 1080}));
    EXPECT(same(transom_fit_picture(8192, 1, 16, 16), {0, 6, 16, 10}));
}

TEST(compose_fit, a_frame_rounded_up_to_even_sides_scales_nothing)
{
    auto &builder = test::make<SceneBuilder>();
    auto &damage = test::make<transom_region>();
    transom_scene &scene = builder.start_scene(35, 21);

    builder.add(builder.image(Format::xrgb8888, 35, 21));
    transom_fit_scene(&scene, &damage, 36, 22);
    EXPECT(same(scene.layers[0].dest, {0, 0, 35, 21}));
    EXPECT(scene.width == 36 && scene.height == 22);
}

TEST(compose_fit, layers_move_with_the_screen)
{
    auto &builder = test::make<SceneBuilder>();
    auto &damage = test::make<transom_region>();
    transom_scene &scene = builder.start_scene(40, 30);

    builder.add(builder.image(Format::xrgb8888, 8, 8)).dest = {-3, 10, 5, 18};
    transom_fit_scene(&scene, &damage, 120, 60);
    EXPECT(same(scene.layers[0].dest, {14, 20, 30, 36}));
}

TEST(compose_fit, any_scene_fits_any_frame)
{
    auto &builder = test::make<SceneBuilder>(1);
    auto &damage = test::make<transom_region>();

    for (int i = 0; i < 200; i++) {
        transom_scene &scene = builder.random_scene();
        const std::uint32_t limit = builder.one_in(2) ? 8192 : 40;

        transom_fit_scene(&scene, &damage, 1 + builder.below(limit), 1 + builder.below(limit));
        REQUIRE(!transom_scene_check(&scene));
    }
}

TEST(compose_fit, composing_the_fitted_damage_brings_the_frame_up_to_date)
{
    auto &builder = test::make<SceneBuilder>(2);
    auto &damage = test::make<transom_region>();
    constexpr std::uint32_t max_side = 61;
    const auto side = [&] { return 2 + builder.below(max_side - 1); };

    for (int i = 0; i < 300; i++) {
        // The builder's scratch memory must do for the widest frame too.
        transom_scene &scene = builder.start_scene(max_side, side());
        scene.width = side();
        const transom_image image = builder.image(Format::xrgb8888, side(), side());
        const transom_image frame = builder.image(Format::argb8888, side(), side());
        const transom_image expected = builder.copy_of(frame);
        const Rect picture =
            transom_fit_picture(scene.width, scene.height, frame.width, frame.height);
        const std::int32_t x = builder.between(-9, 9), y = builder.between(-9, 9);
        const Rect on_screen = {-x, -y, static_cast<std::int32_t>(scene.width) - x,
                                static_cast<std::int32_t>(scene.height) - y};
        const Rect changed =
            intersection(builder.random_rect(image.width, image.height), on_screen);
        Rect &dest = builder.add(image).dest;

        if (is_empty(changed))
            continue;
        dest = {x, y, dest.x2 + x, dest.y2 + y};
        damage = {};
        transom_region_add_layer(&damage, &scene, 0, &changed);
        transom_fit_scene(&scene, &damage, frame.width, frame.height);
        builder.compose(frame, picture);

        for (std::int32_t row = changed.y1; row < changed.y2; row++)
            builder.fill_random(row_address(image.planes[0], row) + std::ptrdiff_t{4} * changed.x1,
                                std::size_t{4} * width(changed));
        for (std::uint32_t n = 0; n < damage.count; n++)
            builder.compose(frame, damage.rects[n]);
        builder.compose(expected, picture);
        REQUIRE(same_bytes(frame, expected));
    }
}
