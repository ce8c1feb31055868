// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Makes images and scenes for the compositor's tests and its fuzzer, and composes them.
#pragma once

#include "kunit/compose/images.hpp"
#include "kunit/harness/test.hpp"

namespace transom::compose {

template <class Visit>
void for_each_vector_isa(Visit visit)
{
#if defined(__x86_64__)
    visit(TRANSOM_ISA_SSE2);
    if (transom_test_has_avx2())
        visit(TRANSOM_ISA_AVX2);
#elif defined(__aarch64__)
    visit(TRANSOM_ISA_NEON);
#endif
}

// A CRTC's properties, as DRM stores them.
struct ColorProperties {
    bool load(transom_color &color) const
    {
        return transom_color_load(&color, has_degamma ? degamma : nullptr, has_ctm ? ctm : nullptr,
                                  has_gamma ? gamma : nullptr);
    }

    std::uint16_t degamma[TRANSOM_LUT_SIZE][4], gamma[TRANSOM_LUT_SIZE][4];
    std::uint64_t ctm[9];
    bool has_degamma, has_ctm, has_gamma;
};

using FormatFilter = bool (*)(Format);

class SceneBuilder {
public:
    static constexpr std::size_t arena_size = 8 << 20;

    explicit SceneBuilder(std::uint64_t seed = 1);

    // A fuzzer's input makes the choices for as long as it lasts, and after it each is the first.
    SceneBuilder(std::span<const std::uint8_t> choices, std::span<std::uint8_t, arena_size> arena);

    std::uint32_t below(std::uint32_t limit);
    bool one_in(std::uint32_t chances) { return below(chances) == chances - 1; }
    std::int32_t between(std::int32_t low, std::int32_t high)
    {
        return low + static_cast<std::int32_t>(below(high - low + 1));
    }

    // Filled with noise. It lasts until the next scene is started.
    std::uint8_t *memory(std::size_t size);
    void fill_random(void *bytes, std::size_t size);

    // With ragged set, the pitches and the alignment are arbitrary.
    transom_image image(Format format, std::uint32_t width, std::uint32_t height,
                        bool ragged = false);
    transom_image copy_of(const transom_image &image);

    transom_scene &start_scene(std::uint32_t width, std::uint32_t height);
    transom_layer &add(const transom_image &image);

    Rect random_rect(std::uint32_t width, std::uint32_t height);
    transom_scene &random_scene(FormatFilter allowed = [](Format) { return true; });
    const ColorProperties &add_random_color();
    transom_image random_target();

    void compose(const transom_image &target, const Rect &rect,
                 transom_isa isa = TRANSOM_ISA_SCALAR);
    void compose(const transom_image &target, transom_isa isa = TRANSOM_ISA_SCALAR);
    transom_image picture(Format format = Format::argb8888);

    transom_scene &scene() { return scene_; }
    void *scratch() { return scratch_; }

private:
    void add_random_layer(FormatFilter allowed);

    test::Random random_;
    std::span<const std::uint8_t> choices_;
    bool scripted_ = false;

    transom_scene scene_{};
    std::uint8_t *scratch_ = nullptr;
    std::span<std::uint8_t> arena_;
    std::size_t arena_used_ = 0;
};

// What must hold for every scene. Each checks the builder's present one.
void expect_vector_code_to_match_scalar(SceneBuilder &builder);
void expect_rectangles_to_add_up(SceneBuilder &builder);
void expect_damage_to_cover_changes(SceneBuilder &builder);
void expect_bands_to_keep_their_budget(SceneBuilder &builder);
void expect_sole_layer_to_be_the_picture(SceneBuilder &builder);

} // namespace transom::compose
