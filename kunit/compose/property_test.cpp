// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include "kunit/compose/scene_builder.hpp"

using namespace transom;
using namespace transom::compose;

namespace {

#ifdef __KERNEL__
constexpr int scenes = 100; // the kernel is tested in emulated machines
#else
constexpr int scenes = 1000;
#endif

void for_random_scenes(std::uint64_t seed, void (*expect)(SceneBuilder &))
{
    auto &builder = test::make<SceneBuilder>(seed);

    for (int i = 0; i < scenes; i++) {
        builder.random_scene();
        expect(builder);
    }
}

} // namespace

TEST(compose_scenes, every_vector_path_gives_the_scalar_bytes)
{
    for_random_scenes(1, expect_vector_code_to_match_scalar);
}

TEST(compose_scenes, rows_without_gaps_give_the_same_pixels_as_rows_with)
{
    auto &builder = test::make<SceneBuilder>();

    for (std::size_t format = 0; format < TRANSOM_SOURCE_FORMATS; format++)
        for (std::uint32_t width = 69; width <= 70; width++) {
            builder.start_scene(width, 5);
            builder.add(builder.image(static_cast<Format>(format), width, 5));
            const transom_image tight = builder.picture(Format::xrgb8888);
            transom_image padded = builder.image(Format::xrgb8888, width + 1, 5);

            padded.width = width;
            builder.compose(padded);
            for (std::uint32_t i = 0; i < width * 5; i++)
                REQUIRE(pixel_at(tight, i % width, i / width) ==
                        pixel_at(padded, i % width, i / width));
        }
}

TEST(compose_scenes, every_vector_path_turns_and_halves_every_format_as_the_scalar_one_does)
{
    auto &builder = test::make<SceneBuilder>(7);

    for (std::size_t format = 0; format < TRANSOM_SOURCE_FORMATS; format++)
        for (std::uint32_t scale = 1; scale <= 2; scale++) {
            const transom_scene &scene = builder.start_scene(70, 70);
            transom_layer &layer = builder.add(
                builder.image(static_cast<Format>(format), 72 * scale, 72 * scale, true));

            layer.dest = {-1, -2, 71, 70};
            layer.rotation = 1U << builder.below(4) | builder.below(4) << 4;
            EXPECT(!transom_scene_check(&scene));
            expect_vector_code_to_match_scalar(builder);
        }
}

TEST(compose_scenes, a_rectangle_is_that_part_of_the_whole_and_nothing_else)
{
    for_random_scenes(2, expect_rectangles_to_add_up);
}

TEST(compose_scenes, composing_the_damage_brings_the_picture_up_to_date)
{
    for_random_scenes(3, expect_damage_to_cover_changes);
}

TEST(compose_scenes, a_sole_layer_looks_as_the_composed_scene_does)
{
    for_random_scenes(4, expect_sole_layer_to_be_the_picture);
}

TEST(compose_scenes, rows_for_a_crc_are_those_of_an_argb_target)
{
    for_random_scenes(5, [](SceneBuilder &builder) {
        const transom_scene &scene = builder.scene();
        const std::uint32_t y = builder.below(scene.height + 1), asked = 1 + builder.below(8);
        const std::size_t size = std::size_t{4} * scene.width * std::min(asked, scene.height - y);
        auto *const rows = reinterpret_cast<std::uint32_t *>(builder.memory(size));

        transom_compose_rows(&scene, y, asked, rows, TRANSOM_ISA_SCALAR, builder.scratch());
        EXPECT_EQ(__builtin_memcmp(rows, row_address(builder.picture().planes[0], y), size), 0);
    });
}

TEST(compose_scenes, no_band_is_estimated_above_its_budget)
{
    for_random_scenes(6, expect_bands_to_keep_their_budget);
}
