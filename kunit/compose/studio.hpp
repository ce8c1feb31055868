// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Makes images and scenes for the compositor's tests and its fuzzer, and composes them.
#pragma once

#include "core-cxx/compose/formats.hpp"
#include "kunit/harness/test.hpp"

namespace transom::compose {

// The bytes of a row, and the rows, of one of an image's planes. Both are 0 if it has no such.
struct PlaneShape {
    PlaneShape(const transom_image &image, std::size_t plane)
        : row_bytes((plane ? (image.width + 1) / 2 : image.width) *
                    info(format_of(image.format)).bytes[plane]),
          rows(!row_bytes ? 0
               : plane    ? (image.height + 1) / 2
                          : image.height)
    {
    }

    std::uint32_t row_bytes, rows;
};

inline bool same_bytes(const transom_image &a, const transom_image &b)
{
    for (std::size_t i = 0; i < TRANSOM_MAX_PLANES && a.planes[i].data; i++)
        if (__builtin_memcmp(a.planes[i].data, b.planes[i].data, a.planes[i].size) != 0)
            return false;
    return true;
}

// Of an image with 32 bits a pixel.
inline std::uint32_t pixel_at(const transom_image &image, std::uint32_t x, std::uint32_t y)
{
    std::uint32_t pixel = 0;
    __builtin_memcpy(&pixel, row_address(image.planes[0], y) + std::size_t{4} * x, 4);
    return pixel;
}

// The whole image, unscaled, in the screen's corner.
inline transom_layer plain_layer(const transom_image &image)
{
    transom_layer layer = {};

    layer.image = image;
    layer.source = rect_of_size(image.width << fixed_shift, image.height << fixed_shift);
    layer.dest = rect_of_size(image.width, image.height);
    layer.rotation = TRANSOM_ROTATE_0;
    layer.alpha = TRANSOM_ALPHA_OPAQUE;
    return layer;
}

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

class Studio {
public:
    explicit Studio(std::uint64_t seed = 1) : random_(seed) {}

    // A fuzzer's input makes the choices for as long as it lasts, and after it each is the first.
    explicit Studio(std::span<const std::uint8_t> choices)
        : random_(choices.size()), choices_(choices), scripted_(true)
    {
    }

    std::uint32_t below(std::uint32_t limit);
    bool one_in(std::uint32_t chances) { return below(chances) == chances - 1; }
    std::int32_t between(std::int32_t low, std::int32_t high)
    {
        return low + static_cast<std::int32_t>(below(high - low + 1));
    }

    // Filled with noise. It lasts until the next scene is started.
    std::uint8_t *memory(std::size_t size);
    void scribble(void *bytes, std::size_t size);

    // With ragged set, the pitches and the alignment are arbitrary.
    transom_image image(Format format, std::uint32_t width, std::uint32_t height,
                        bool ragged = false);
    transom_image copy_of(const transom_image &image);

    transom_scene &start_scene(std::uint32_t width, std::uint32_t height);
    transom_layer &add(const transom_image &image);

    Rect random_rect(std::uint32_t width, std::uint32_t height);
    transom_scene &random_scene(bool with_yuv = true);
    transom_image random_target();

    void compose(const transom_image &target, const Rect &rect,
                 transom_isa isa = TRANSOM_ISA_SCALAR);
    void compose(const transom_image &target, transom_isa isa = TRANSOM_ISA_SCALAR);
    transom_image picture(Format format = Format::argb8888);

    transom_scene &scene() { return scene_; }
    void *scratch() { return scratch_; }

private:
    void add_random_layer(bool with_yuv);

    test::Random random_;
    std::span<const std::uint8_t> choices_;
    bool scripted_ = false;

    transom_scene scene_{};
    std::uint8_t *scratch_ = nullptr;
    std::span<std::uint8_t> arena_;
    std::size_t arena_used_ = 0;
};

// What must hold for every scene. Each checks the studio's present one.
void expect_vector_code_to_match_scalar(Studio &studio);
void expect_rectangles_to_add_up(Studio &studio);
void expect_damage_to_cover_changes(Studio &studio);
void expect_sole_layer_to_be_the_picture(Studio &studio);

} // namespace transom::compose
