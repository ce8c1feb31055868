// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Values worked out from DRM's documentation and the YCbCr standards.

#include <initializer_list>

#include "kunit/compose/scene_builder.hpp"

using namespace transom;
using namespace transom::compose;

namespace {

using Pixels = std::initializer_list<std::uint32_t>;

SceneBuilder &screen(std::uint32_t width, std::uint32_t height)
{
    auto &builder = test::make<SceneBuilder>();
    builder.start_scene(width, height);
    return builder;
}

template <class T = std::uint32_t>
transom_layer &add(SceneBuilder &builder, Format format, std::uint32_t width,
                   std::initializer_list<T> values)
{
    const std::size_t size = values.size() * sizeof(T);
    const transom_image image = builder.image(format, width, size / info(format).bytes[0] / width);

    __builtin_memcpy(image.planes[0].data, values.begin(), size);
    return builder.add(image);
}

void expect_colours(SceneBuilder &builder, Pixels expected)
{
    const transom_image picture = builder.picture();
    std::uint32_t i = 0;

    EXPECT_EQ(expected.size(), picture.width * picture.height);
    for (const std::uint32_t colour : expected) {
        EXPECT_EQ(pixel_at(picture, i % picture.width, i / picture.width), 0xff000000 | colour);
        i++;
    }
}

void expect_blend(transom_blend blend, std::uint16_t alpha, std::uint32_t expected)
{
    SceneBuilder &builder = screen(1, 1);

    add(builder, Format::xrgb8888, 1, {0x000000c8U});
    transom_layer &top = add(builder, Format::argb8888, 1, {0x66640000U});
    top.blend = blend;
    top.alpha = alpha;
    expect_colours(builder, {expected});
}

} // namespace

TEST(compose_pixels, an_empty_screen_is_opaque_black)
{
    expect_colours(screen(2, 1), {0, 0});
}

// Red 100 with alpha 0.4 over blue 200; the plane's alpha is 1, then 0.6.
TEST(compose_pixels, the_blend_modes_follow_drm_s_formulas)
{
    expect_blend(TRANSOM_BLEND_NONE, 0xffff, 100 << 16 | 0);
    expect_blend(TRANSOM_BLEND_PREMULTIPLIED, 0xffff, 100 << 16 | 120);
    expect_blend(TRANSOM_BLEND_COVERAGE, 0xffff, 40 << 16 | 120);
    expect_blend(TRANSOM_BLEND_NONE, 0x9999, 60 << 16 | 80);
    expect_blend(TRANSOM_BLEND_PREMULTIPLIED, 0x9999, 60 << 16 | 152);
    expect_blend(TRANSOM_BLEND_COVERAGE, 0x9999, 24 << 16 | 152);
}

TEST(compose_pixels, a_colour_above_its_alpha_saturates)
{
    SceneBuilder &builder = screen(1, 1);

    add(builder, Format::xrgb8888, 1, {0x00f0f010U});
    add(builder, Format::argb8888, 1, {0x00f00010U});
    expect_colours(builder, {0xfff020});
}

TEST(compose_pixels, zpos_orders_layers_and_the_later_of_equals_wins)
{
    SceneBuilder &builder = screen(2, 1);

    add(builder, Format::xrgb8888, 1, {1U}).zpos = 7;
    add(builder, Format::xrgb8888, 2, {2U, 2U}).zpos = 3;
    add(builder, Format::xrgb8888, 2, {3U, 3U}).zpos = 3;
    expect_colours(builder, {1, 3});
}

TEST(compose_pixels, rotation_is_counter_clockwise_and_follows_reflection)
{
    SceneBuilder &builder = screen(2, 2);
    transom_layer &layer = add(builder, Format::xrgb8888, 2, {1U, 2U, 3U, 4U});
    const auto expect_turned = [&](std::uint32_t rotation, Pixels expected) {
        layer.rotation = rotation;
        expect_colours(builder, expected);
    };

    expect_turned(TRANSOM_ROTATE_90, {2, 4, 1, 3});
    expect_turned(TRANSOM_ROTATE_180, {4, 3, 2, 1});
    expect_turned(TRANSOM_ROTATE_270, {3, 1, 4, 2});
    expect_turned(TRANSOM_ROTATE_0 | TRANSOM_REFLECT_X, {2, 1, 4, 3});
    expect_turned(TRANSOM_ROTATE_0 | TRANSOM_REFLECT_Y, {3, 4, 1, 2});
    expect_turned(TRANSOM_ROTATE_90 | TRANSOM_REFLECT_X, {1, 3, 2, 4});
}

TEST(compose_pixels, filters_sample_at_centres_and_stay_inside_the_source)
{
    SceneBuilder &builder = screen(4, 1);
    transom_layer &layer = add(builder, Format::xrgb8888, 4, {255U, 0U, 100U, 255U});

    layer.source.x1 = 1 * fixed_one;
    layer.source.x2 = 3 * fixed_one;
    expect_colours(builder, {0, 25, 75, 100});
    layer.filter = TRANSOM_FILTER_NEAREST;
    expect_colours(builder, {0, 0, 100, 100});
}

TEST(compose_pixels, the_extremes_of_scale_and_position_work)
{
    SceneBuilder &builder = screen(2, 1);
    const transom_image wide = builder.image(Format::rgb565, TRANSOM_MAX_IMAGE_SIZE, 1);

    __builtin_memset(wide.planes[0].data, 0xff, wide.planes[0].size);
    builder.add(wide).dest = {0, 0, 2, 1};
    add(builder, Format::xrgb8888, 1, {5U}).dest = {1 - TRANSOM_MAX_DEST_SIZE, -9, 1, 9};
    add(builder, Format::xrgb8888, 1, {6U}).dest = {INT32_MAX - 1, 0, INT32_MAX, 1};
    add(builder, Format::xrgb8888, 1, {7U}).dest = {INT32_MIN, 0, INT32_MIN + 1, 1};
    expect_colours(builder, {5, 0xffffff});
}

TEST(compose_pixels, hidden_layers_are_not_read)
{
    SceneBuilder &builder = screen(2, 1);

    add(builder, Format::argb8888, 2, {1U, 1U}).image.planes[0].data = nullptr;
    add(builder, Format::xrgb8888, 1, {2U});
    add(builder, Format::xrgb8888, 1, {3U}).dest = {1, 0, 2, 1};
    expect_colours(builder, {2, 3});
}

TEST(compose_pixels, gamma_applies_after_blending_and_to_the_background)
{
    SceneBuilder &builder = screen(2, 1);
    auto &properties = test::make<ColorProperties>();
    auto &color = test::make<transom_color>();

    properties.has_gamma = true;
    for (std::uint16_t i = 0; i < TRANSOM_LUT_SIZE; i++) {
        properties.gamma[i][0] = i << 8;
        properties.gamma[i][1] = properties.gamma[i][2] = i * 257;
    }
    EXPECT(!properties.load(color));
    properties.gamma[0][0] = 0x1100;
    properties.gamma[60][2] = 0x2200;
    EXPECT(properties.load(color));

    add(builder, Format::xrgb8888, 1, {100U}).alpha = 0x9999;
    builder.scene().color = &color;
    expect_colours(builder, {0x110022, 0x110000});
}

TEST(compose_pixels, the_matrix_has_drm_s_rows_and_signs_and_lies_between_the_tables)
{
    constexpr std::uint64_t one = 1ULL << 32, minus = 1ULL << 63;
    SceneBuilder &builder = screen(1, 1);
    auto &properties = test::make<ColorProperties>();
    auto &color = test::make<transom_color>();

    properties.has_ctm = true;
    properties.ctm[0] = properties.ctm[4] = properties.ctm[8] = one;
    EXPECT(!properties.load(color));

    // Red gains blue, green loses half of red, and blue is made a hundred times brighter.
    add(builder, Format::xrgb8888, 1, {0x406002U});
    builder.scene().color = &color;
    properties.ctm[2] = one;
    properties.ctm[3] = minus | one / 2;
    EXPECT(properties.load(color));
    expect_colours(builder, {0x424002});
    properties.ctm[8] = 100 * one;
    EXPECT(properties.load(color));
    expect_colours(builder, {0x4240c8});

    properties.has_degamma = properties.has_gamma = true;
    for (std::uint16_t i = 0; i < TRANSOM_LUT_SIZE; i++)
        for (std::size_t c = 0; c < 3; c++) {
            properties.degamma[i][c] = i / 2 * 257;
            properties.gamma[i][c] = (255 - i) * 257;
        }
    EXPECT(properties.load(color));
    expect_colours(builder, {0xffffff - 0x212064});
}

TEST(compose_pixels, ten_bits_survive_from_a_plain_layer_to_a_like_target)
{
    SceneBuilder &builder = screen(1, 1);

    add(builder, Format::xrgb2101010, 1, {0x12345679U});
    EXPECT_EQ(pixel_at(builder.picture(Format::xrgb2101010), 0, 0), 0x12345679);
}

TEST(compose_pixels, black_and_white_are_exact_in_every_matrix)
{
    SceneBuilder &builder = screen(2, 1);
    transom_layer &layer = add(builder, Format::xrgb8888, 2, {0U, 0xffffffU});
    const transom_image rgb = layer.image;
    transom_image yuv = builder.image(Format::nv12, 2, 1);

    for (const transom_encoding encoding :
         {TRANSOM_ENCODING_BT601, TRANSOM_ENCODING_BT709, TRANSOM_ENCODING_BT2020})
        for (const transom_range range : {TRANSOM_RANGE_LIMITED, TRANSOM_RANGE_FULL}) {
            yuv.encoding = encoding;
            yuv.range = range;
            layer.image = rgb;
            builder.compose(yuv);
            EXPECT_EQ(row_address(yuv.planes[0], 0)[0], range == TRANSOM_RANGE_FULL ? 0 : 16);
            EXPECT_EQ(row_address(yuv.planes[0], 0)[1], range == TRANSOM_RANGE_FULL ? 255 : 235);
            EXPECT_EQ(row_address(yuv.planes[1], 0)[0], 128);
            EXPECT_EQ(row_address(yuv.planes[1], 0)[1], 128);
            layer.image = yuv;
            expect_colours(builder, {0, 0xffffff});
        }
}

TEST(compose_pixels, an_odd_yuyv_row_that_lacks_its_last_v_borrows_the_one_before)
{
    SceneBuilder &builder = screen(3, 1);

    add<std::uint8_t>(builder, Format::yuyv, 3, {90, 100, 90, 200, 90, 100});
    const transom_image picture = builder.picture();
    EXPECT_EQ(pixel_at(picture, 2, 0), pixel_at(picture, 0, 0));
}
