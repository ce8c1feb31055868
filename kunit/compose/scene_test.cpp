// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include <string_view>

#include "kunit/compose/scene_builder.hpp"

using namespace transom;
using namespace transom::compose;

namespace {

bool mentions(const char *fault, std::string_view cause)
{
    for (; fault && *fault; fault++)
        if (std::string_view(fault).starts_with(cause))
            return true;
    return false;
}

// As C would, which lets an enumeration hold anything.
template <class Enum>
void set_to(Enum &field, int value)
{
    __builtin_memcpy(&field, &value, sizeof(field));
}

SceneBuilder &one_layer(Format format)
{
    auto &builder = test::make<SceneBuilder>();

    builder.start_scene(9, 5);
    builder.add(builder.image(format, 9, 5));
    return builder;
}

} // namespace

TEST(compose_checks, each_fault_of_a_layer_is_refused_by_name)
{
    transom_scene &scene = one_layer(Format::yuv420).scene();
    transom_layer &layer = scene.layers[0];
    const transom_layer good = layer;
    const auto refused = [&](std::string_view cause) {
        const bool named = mentions(transom_scene_check(&scene), cause);
        layer = good;
        return named;
    };

    EXPECT(!transom_scene_check(&scene));
    layer.image.format = fourcc("Y210");
    EXPECT(refused("pixel format"));
    layer.image.width = 0;
    EXPECT(refused("side of the image"));
    layer.image.height = TRANSOM_MAX_IMAGE_SIZE + 1;
    EXPECT(refused("side of the image"));
    set_to(layer.image.encoding, 3);
    EXPECT(refused("encoding"));
    set_to(layer.image.range, -1);
    EXPECT(refused("range"));
    for (transom_plane &plane : layer.image.planes) {
        plane.pitch--;
        EXPECT(refused("pitch"));
        plane.size--;
        EXPECT(refused("buffer is smaller"));
        plane.pitch = 0x80000000;
        EXPECT(refused("buffer is smaller"));
    }
    layer.source.x1 = layer.source.x2 + 1;
    EXPECT(refused("negative size"));
    layer.dest.y2 = -1;
    EXPECT(refused("negative size"));
    layer.source.x1 = -1;
    EXPECT(refused("outside the image"));
    layer.source.y2++;
    EXPECT(refused("outside the image"));
    layer.dest = {INT32_MIN, 0, INT32_MAX, 1};
    EXPECT(refused("destination"));
    layer.rotation = TRANSOM_REFLECT_X;
    EXPECT(refused("rotation"));
    layer.rotation |= TRANSOM_ROTATE_90;
    EXPECT(refused("rotation"));
    layer.rotation |= 0x40;
    EXPECT(refused("rotation"));
    set_to(layer.blend, 3);
    EXPECT(refused("blend"));
    set_to(layer.filter, 2);
    EXPECT(refused("filter"));
}

TEST(compose_checks, a_screen_has_limits)
{
    transom_scene &scene = one_layer(Format::xrgb8888).scene();

    scene.layer_count = TRANSOM_MAX_LAYERS + 1;
    EXPECT(mentions(transom_scene_check(&scene), "layers"));
    scene.layer_count = 1;
    scene.width = TRANSOM_MAX_IMAGE_SIZE;
    EXPECT(!transom_scene_check(&scene));
    scene.width++;
    EXPECT(mentions(transom_scene_check(&scene), "side of the screen"));
}

TEST(compose_checks, a_target_has_the_screen_s_size_and_a_format_that_is_written)
{
    SceneBuilder &builder = one_layer(Format::xrgb8888);

    for (unsigned int i = 0; transom_source_format(i); i++) {
        const transom_image target = builder.image(format_of(transom_source_format(i)), 9, 5);
        EXPECT_EQ(!transom_target_check(&target, 9, 5), transom_target_format(i) != 0);
    }

    transom_image target = builder.image(Format::nv12, 9, 5);
    EXPECT(mentions(transom_target_check(&target, 10, 5), "size"));
    EXPECT(mentions(transom_target_check(&target, 9, 4), "size"));
    target.planes[1].size--;
    EXPECT(mentions(transom_target_check(&target, 9, 5), "buffer is smaller"));
}

TEST(compose_checks, a_layer_is_sole_only_if_nothing_changes_its_pixels)
{
    SceneBuilder &builder = one_layer(Format::xrgb8888);
    transom_scene &scene = builder.scene();
    transom_layer &top = builder.add(builder.image(Format::xrgb8888, 20, 5));

    top.source.x1 = 11 * fixed_one;
    top.dest.x2 = 9;
    const transom_layer good = top;
    const auto sole = [&] {
        const int layer = transom_scene_sole_layer(&scene);
        top = good;
        return layer;
    };

    EXPECT_EQ(sole(), 1);
    top.alpha = 0;
    EXPECT_EQ(sole(), 0);
    top.dest = {9, 0, 18, 5};
    EXPECT_EQ(sole(), 0);
    top.dest = {8, 0, 17, 5};
    EXPECT_EQ(sole(), -1);
    top.alpha = 0x8000;
    EXPECT_EQ(sole(), -1);
    top.image.format = fourcc("AR24");
    EXPECT_EQ(sole(), -1);
    top.source.x1 = 0;
    EXPECT_EQ(sole(), -1);
    top.rotation = TRANSOM_ROTATE_180;
    EXPECT_EQ(sole(), -1);
    scene.color = &test::make<transom_color>();
    EXPECT_EQ(sole(), -1);
}

TEST(compose_checks, the_cost_follows_the_pixels_and_the_scratch_is_bounded)
{
    transom_scene &scene = one_layer(Format::nv12).scene();
    const auto cost = [&](const Rect &rect) {
        return transom_compose_cost(&scene, fourcc("XR24"), &rect, TRANSOM_ISA_SCALAR);
    };

    scene.width = scene.height = 1000;
    scene.layers[0].dest = {0, 0, 1000, 500};
    EXPECT_EQ(cost({0, 0, 1000, 400}), 4 * cost({0, 0, 1000, 100}));
    EXPECT(cost({0, 0, 1000, 100}) > cost({0, 500, 1000, 600}));
    EXPECT_EQ(cost({0, 1000, 1000, 2000}), 0);
    EXPECT(transom_compose_scratch_size(TRANSOM_MAX_IMAGE_SIZE) < std::size_t{720} * 1024);
}
