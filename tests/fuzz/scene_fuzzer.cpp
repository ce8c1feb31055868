// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Compositor scenes: plausible ones, and those with wild fields that still pass the checks.

#include "kunit/compose/scene_builder.hpp"
#include "tests/fuzz/fuzzer.hpp"

using namespace transom::compose;

namespace {

// Anything but where the memory is and how large: those are the kernel's word.
void tamper_with(transom_layer &layer, transom::test::Input &input)
{
    const transom_image before = layer.image;

    input.corrupt(&layer, sizeof(layer));
    if (input.one_in(4))
        layer.image.format = transom_source_format(input.below(TRANSOM_SOURCE_FORMATS));
    for (std::size_t i = 0; i < TRANSOM_MAX_PLANES; i++) {
        layer.image.planes[i].data = before.planes[i].data;
        layer.image.planes[i].size = before.planes[i].size;
    }
}

} // namespace

void transom::test::fuzz(Input &input)
{
    alignas(64) static std::uint8_t arena[SceneBuilder::arena_size];
    const std::vector<std::uint8_t> choices = input.ConsumeBytes<std::uint8_t>(input.below(256));
    SceneBuilder builder(choices, arena);
    transom_scene &scene = builder.random_scene();

    for (std::uint32_t changes = input.below(4); changes > 0 && scene.layer_count; changes--)
        tamper_with(scene.layers[input.below(scene.layer_count)], input);
    if (transom_scene_check(&scene))
        return;

    input.pick({expect_vector_code_to_match_scalar, expect_rectangles_to_add_up,
                expect_damage_to_cover_changes, expect_sole_layer_to_be_the_picture,
                expect_bands_to_keep_their_budget})(builder);
}
