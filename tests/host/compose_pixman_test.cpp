// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Holds the compositor against pixman, which draws each scene a step at a time.

#include <pixman.h>

#include <cstdlib>
#include <cstring>
#include <memory>
#include <vector>

#include "kunit/compose/scene_builder.hpp"

using namespace transom;
using namespace transom::compose;

namespace {

using Picture = std::unique_ptr<pixman_image_t,
                                decltype([](pixman_image_t *image) { pixman_image_unref(image); })>;

Picture blank(pixman_format_code_t format, std::uint32_t width, std::uint32_t height)
{
    return Picture(pixman_image_create_bits(format, static_cast<int>(width),
                                            static_cast<int>(height), nullptr, 0));
}

std::uint8_t *row_of(const Picture &picture, std::ptrdiff_t y)
{
    return reinterpret_cast<std::uint8_t *>(pixman_image_get_data(picture.get())) +
           y * pixman_image_get_stride(picture.get());
}

pixman_format_code_t pixman_format(std::uint32_t code, bool with_alpha)
{
    switch (format_of(code)) {
    case Format::argb8888:
        return with_alpha ? PIXMAN_a8r8g8b8 : PIXMAN_x8r8g8b8;
    case Format::abgr8888:
        return with_alpha ? PIXMAN_a8b8g8r8 : PIXMAN_x8b8g8r8;
    case Format::xbgr8888:
        return PIXMAN_x8b8g8r8;
    case Format::bgra8888:
        return with_alpha ? PIXMAN_b8g8r8a8 : PIXMAN_b8g8r8x8;
    case Format::rgba8888:
        return with_alpha ? PIXMAN_r8g8b8a8 : PIXMAN_r8g8b8x8;
    case Format::bgr565:
        return PIXMAN_b5g6r5;
    case Format::bgr888:
        return PIXMAN_b8g8r8;
    case Format::rgb565:
        return PIXMAN_r5g6b5;
    case Format::xrgb2101010:
        return PIXMAN_x2r10g10b10;
    case Format::rgb888:
        return PIXMAN_r8g8b8;
    default:
        return PIXMAN_x8r8g8b8;
    }
}

bool pixman_has(Format format)
{
    return info(format).model == Model::rgb && info(format).depth <= 10;
}

// A copy, because pixman wants its rows aligned.
Picture import(const transom_image &image, const Rect &part, bool with_alpha)
{
    const std::size_t bytes = info(format_of(image.format)).bytes[0];
    Picture picture = blank(pixman_format(image.format, with_alpha), width(part), height(part));

    for (std::int32_t y = part.y1; y < part.y2; y++)
        std::memcpy(row_of(picture, y - part.y1), row_address(image.planes[0], y) + part.x1 * bytes,
                    width(part) * bytes);
    return picture;
}

Picture redraw(const Picture &from, std::uint32_t width, std::uint32_t height,
               pixman_format_code_t format = PIXMAN_a8r8g8b8, pixman_image_t *mask = nullptr)
{
    Picture to = blank(format, width, height);

    pixman_image_composite32(PIXMAN_OP_SRC, from.get(), mask, to.get(), 0, 0, 0, 0, 0, 0,
                             static_cast<int>(width), static_cast<int>(height));
    return to;
}

// The pixels that the source rectangle touches, premultiplied.
Picture cropped(const transom_layer &layer)
{
    const Rect &source = layer.source;
    const Rect part = {source.x1 >> 16, source.y1 >> 16, (source.x2 + 0xffff) >> 16,
                       (source.y2 + 0xffff) >> 16};
    const Picture colour = import(layer.image, part, layer.blend == TRANSOM_BLEND_PREMULTIPLIED);
    const bool coverage = layer.blend == TRANSOM_BLEND_COVERAGE;

    return redraw(colour, width(part), height(part), PIXMAN_a8r8g8b8,
                  coverage ? import(layer.image, part, true).get() : nullptr);
}

Picture scaled(const transom_layer &layer, std::uint32_t columns, std::uint32_t rows)
{
    const Picture source = cropped(layer);
    const auto step = [](std::uint32_t from, std::uint32_t to) {
        return static_cast<pixman_fixed_t>((from + to / 2) / to);
    };
    const pixman_transform transform = {
        {{step(width(layer.source), columns), 0, layer.source.x1 & 0xffff},
         {0, step(height(layer.source), rows), layer.source.y1 & 0xffff},
         {0, 0, pixman_fixed_1}}};

    pixman_image_set_transform(source.get(), &transform);
    pixman_image_set_repeat(source.get(), PIXMAN_REPEAT_PAD);
    pixman_image_set_filter(source.get(),
                            layer.filter == TRANSOM_FILTER_NEAREST ? PIXMAN_FILTER_NEAREST
                                                                   : PIXMAN_FILTER_BILINEAR,
                            nullptr, 0);
    return redraw(source, columns, rows);
}

// The matrix takes a place in the result to the place that it comes from.
Picture moved(const Picture &picture, int xx, int xy, int yx, int yy)
{
    const int columns = pixman_image_get_width(picture.get());
    const int rows = pixman_image_get_height(picture.get());
    const pixman_transform transform = {
        {{xx * fixed_one, xy * fixed_one, xx + xy < 0 ? columns * fixed_one : 0},
         {yx * fixed_one, yy * fixed_one, yx + yy < 0 ? rows * fixed_one : 0},
         {0, 0, fixed_one}}};

    pixman_image_set_transform(picture.get(), &transform);
    return xx ? redraw(picture, columns, rows) : redraw(picture, rows, columns);
}

void draw(const Picture &screen, const transom_layer &layer)
{
    const Rect &dest = layer.dest;
    const bool sideways = layer.rotation & (TRANSOM_ROTATE_90 | TRANSOM_ROTATE_270);
    Picture picture = sideways ? scaled(layer, height(dest), width(dest))
                               : scaled(layer, width(dest), height(dest));

    if (layer.rotation & TRANSOM_REFLECT_X)
        picture = moved(picture, -1, 0, 0, 1);
    if (layer.rotation & TRANSOM_REFLECT_Y)
        picture = moved(picture, 1, 0, 0, -1);
    for (std::uint32_t turn = TRANSOM_ROTATE_0; !(layer.rotation & turn); turn <<= 1)
        picture = moved(picture, 0, -1, 1, 0);

    const auto alpha = static_cast<std::uint16_t>((layer.alpha * 255 + 0x7fff) / 0xffff * 257);
    const pixman_color_t fade = {0, 0, 0, alpha};
    const Picture mask(pixman_image_create_solid_fill(&fade));
    pixman_image_composite32(PIXMAN_OP_OVER, picture.get(), mask.get(), screen.get(), 0, 0, 0, 0,
                             dest.x1, dest.y1, dest.x2 - dest.x1, dest.y2 - dest.y1);
}

Picture draw(const transom_scene &scene)
{
    Picture screen = blank(PIXMAN_x8r8g8b8, scene.width, scene.height);
    std::vector<transom_layer> layers(scene.layers, scene.layers + scene.layer_count);

    std::ranges::stable_sort(layers, {}, &transom_layer::zpos);
    for (const transom_layer &layer : layers)
        if (!is_empty(layer.dest))
            draw(screen, layer);
    return screen;
}

int largest_difference(const Picture &a, const Picture &b, const transom_scene &scene)
{
    const Picture left = redraw(a, scene.width, scene.height);
    const Picture right = redraw(b, scene.width, scene.height);
    int largest = 0;

    for (std::size_t i = 0; i < std::size_t{4} * scene.width * scene.height; i++)
        largest = std::max(largest, std::abs(row_of(left, 0)[i] - row_of(right, 0)[i]));
    return largest;
}

} // namespace

// The promise is 1 in 255, but equality keeps errors from adding up over layers. What pixman lacks,
// colour and blending in 16 bits, is in compose_formulas_test.cpp.
TEST(compose_pixman, random_scenes_agree_in_every_rgb_format)
{
    auto &builder = test::make<SceneBuilder>(7);

    for (int i = 0; i < 2000; i++) {
        const auto format = static_cast<Format>(builder.below(index(Format::xrgb2101010) + 1));
        transom_scene &scene = builder.random_scene(
            is_deep(format) ? [](Format source) { return pixman_has(source) && !is_deep(source); }
                            : pixman_has);

        scene.color = nullptr;
        const transom_image target = builder.image(format, scene.width, scene.height, true);

        builder.compose(target);
        const Picture ours = import(target, rect_of_size(scene.width, scene.height), true);
        const Picture theirs =
            redraw(draw(scene), scene.width, scene.height, pixman_format(target.format, true));
        if (!EXPECT_EQ(largest_difference(ours, theirs, scene), 0))
            return;
    }
}
