// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Holds every format, the colour steps and deep blending against formulas in floating point. The
// layouts are spelled as in drm_fourcc.h, and owe nothing to the compositor's table.

#include <libdrm/drm_fourcc.h>

#include <cmath>
#include <map>
#include <string_view>
#include <vector>

#include "core-cxx/compose/turned_yuv.hpp"
#include "kunit/compose/scene_builder.hpp"
#include "tests/host/yuv_standard.hpp"

using namespace transom;
using namespace transom::compose;

namespace {

// Blue, green, red and alpha, from 0 to 1.
using Colour = std::array<double, 4>;

// From the top bit down. L is grey.
struct RgbLayout {
    std::string_view channels;
    std::vector<int> bits;
};

const std::map<std::uint32_t, RgbLayout> rgb_layouts = {
    {DRM_FORMAT_XRGB8888, {"xRGB", {8, 8, 8, 8}}},
    {DRM_FORMAT_ARGB8888, {"ARGB", {8, 8, 8, 8}}},
    {DRM_FORMAT_XBGR8888, {"xBGR", {8, 8, 8, 8}}},
    {DRM_FORMAT_ABGR8888, {"ABGR", {8, 8, 8, 8}}},
    {DRM_FORMAT_BGRA8888, {"BGRA", {8, 8, 8, 8}}},
    {DRM_FORMAT_RGBA8888, {"RGBA", {8, 8, 8, 8}}},
    {DRM_FORMAT_RGB888, {"RGB", {8, 8, 8}}},
    {DRM_FORMAT_BGR888, {"BGR", {8, 8, 8}}},
    {DRM_FORMAT_RGB565, {"RGB", {5, 6, 5}}},
    {DRM_FORMAT_BGR565, {"BGR", {5, 6, 5}}},
    {DRM_FORMAT_XRGB2101010, {"xRGB", {2, 10, 10, 10}}},
    {DRM_FORMAT_XRGB16161616, {"xRGB", {16, 16, 16, 16}}},
    {DRM_FORMAT_ARGB16161616, {"ARGB", {16, 16, 16, 16}}},
    {DRM_FORMAT_XBGR16161616, {"xBGR", {16, 16, 16, 16}}},
    {DRM_FORMAT_ABGR16161616, {"ABGR", {16, 16, 16, 16}}},
    // Debian 12's libdrm has no names for these three.
    {fourcc_code('R', '1', ' ', ' '), {"L", {1}}},
    {fourcc_code('R', '2', ' ', ' '), {"L", {2}}},
    {fourcc_code('R', '4', ' ', ' '), {"L", {4}}},
    {DRM_FORMAT_R8, {"L", {8}}},
};

// The samples of a block in each plane, in the order of memory.
struct YuvLayout {
    std::vector<std::string_view> planes;
    std::uint32_t across, down;
    int bits = 8;
};

const std::map<std::uint32_t, YuvLayout> yuv_layouts = {
    {DRM_FORMAT_YUYV, {{"YUYV"}, 2, 1}},           {DRM_FORMAT_UYVY, {{"UYVY"}, 2, 1}},
    {DRM_FORMAT_NV12, {{"YY", "UV"}, 2, 2}},       {DRM_FORMAT_NV21, {{"YY", "VU"}, 2, 2}},
    {DRM_FORMAT_NV16, {{"YY", "UV"}, 2, 1}},       {DRM_FORMAT_NV61, {{"YY", "VU"}, 2, 1}},
    {DRM_FORMAT_NV24, {{"Y", "UV"}, 1, 1}},        {DRM_FORMAT_NV42, {{"Y", "VU"}, 1, 1}},
    {DRM_FORMAT_YUV420, {{"YY", "U", "V"}, 2, 2}}, {DRM_FORMAT_YVU420, {{"YY", "V", "U"}, 2, 2}},
    {DRM_FORMAT_YUV422, {{"YY", "U", "V"}, 2, 1}}, {DRM_FORMAT_YVU422, {{"YY", "V", "U"}, 2, 1}},
    {DRM_FORMAT_YUV444, {{"Y", "U", "V"}, 1, 1}},  {DRM_FORMAT_YVU444, {{"Y", "V", "U"}, 1, 1}},
    {DRM_FORMAT_P010, {{"YY", "UV"}, 2, 2, 10}},   {DRM_FORMAT_P012, {{"YY", "UV"}, 2, 2, 12}},
    {DRM_FORMAT_P016, {{"YY", "UV"}, 2, 2, 16}},
};

Colour rgb_at(const transom_image &image, std::size_t x, std::uint32_t y)
{
    const RgbLayout &layout = rgb_layouts.at(image.format);
    const std::uint8_t *const row = row_address(image.planes[0], y);
    Colour colour = {0, 0, 0, 1};
    int left = 0;
    std::uint64_t pixel = 0;

    for (const int bits : layout.bits)
        left += bits;
    if (left < 8)
        pixel = row[x * left / 8] >> (8 - left - x * left % 8);
    else
        __builtin_memcpy(&pixel, row + x * left / 8, left / 8);

    for (std::size_t i = 0; i < layout.bits.size(); i++) {
        const std::uint64_t most = (1U << layout.bits[i]) - 1;
        const double value = static_cast<double>(pixel >> (left -= layout.bits[i]) & most) /
                             static_cast<double>(most);

        if (layout.channels[i] == 'L')
            colour = {value, value, value, 1};
        else if (layout.channels[i] != 'x')
            colour[std::string_view("BGRA").find(layout.channels[i])] = value;
    }
    return colour;
}

Colour yuv_at(const transom_image &image, std::size_t x, std::uint32_t y)
{
    const YuvLayout &layout = yuv_layouts.at(image.format);
    const auto sample = [&](char name) {
        std::size_t plane = 0;
        while (layout.planes[plane].find(name) == std::string_view::npos)
            plane++;

        const std::string_view block = layout.planes[plane];
        const std::size_t at = x / layout.across * block.size() +
                               (x % layout.across ? block.rfind(name) : block.find(name));
        const std::uint8_t *const row =
            row_address(image.planes[plane], plane ? y / layout.down : y);
        return layout.bits == 8 ? row[at]
                                : (row[2 * at] | row[2 * at + 1] << 8) >> (16 - layout.bits);
    };
    const auto rgb = YuvStandard(image, layout.bits).to_rgb(sample('Y'), sample('U'), sample('V'));
    const auto unit = [](double value) { return std::clamp(value / 255, 0.0, 1.0); };

    return {unit(rgb[0]), unit(rgb[1]), unit(rgb[2]), 1};
}

Colour colour_at(const transom_image &image, std::size_t x, std::uint32_t y)
{
    return rgb_layouts.contains(image.format) ? rgb_at(image, x, y) : yuv_at(image, x, y);
}

// In steps of the picture's own format.
template <class Exact>
double largest_error(const transom_image &picture, Exact exact)
{
    const int steps = (1 << rgb_layouts.at(picture.format).bits[1]) - 1;
    double largest = 0;

    for (std::uint32_t y = 0; y < picture.height; y++)
        for (std::uint32_t x = 0; x < picture.width; x++) {
            const Colour actual = rgb_at(picture, x, y), expected = exact(x, y);
            for (std::size_t c = 0; c < 3; c++)
                largest = std::max(largest, std::abs(actual[c] - expected[c]) * steps);
        }
    return largest;
}

double looked_up(const std::uint16_t (&table)[TRANSOM_LUT_SIZE][4], std::size_t c, double value)
{
    const int below = std::min(static_cast<int>(value * 255), 254);
    return std::lerp(table[below][2 - c], table[below + 1][2 - c], value * 255 - below) / 65535;
}

Colour through(const ColorProperties &properties, Colour colour)
{
    for (std::size_t c = 0; properties.has_degamma && c < 3; c++)
        colour[c] = looked_up(properties.degamma, c, colour[c]);

    const Colour linear = colour;
    for (std::size_t row = 0; properties.has_ctm && row < 3; row++) {
        double sum = 0;
        for (std::size_t column = 0; column < 3; column++) {
            const std::uint64_t stored = properties.ctm[3 * row + column];
            sum +=
                std::ldexp(stored & INT64_MAX, -32) * (stored >> 63 ? -1 : 1) * linear[2 - column];
        }
        colour[2 - row] = std::clamp(sum, 0.0, 1.0);
    }

    for (std::size_t c = 0; properties.has_gamma && c < 3; c++)
        colour[c] = looked_up(properties.gamma, c, colour[c]);
    return colour;
}

// Turned YUV is filtered before it is converted, which differs where conversion saturates.
void keep_in_gamut(const transom_image &image)
{
    for (const transom_plane &plane : image.planes)
        for (std::uint32_t y = 0; y < PlaneShape(image, &plane - image.planes).rows; y++)
            for (std::size_t at = 0;
                 at < plane.size - std::size_t{y} * plane.pitch && at < plane.pitch; at++)
                row_address(plane, y)[at] = 96 + row_address(plane, y)[at] % 64;
}

// Tables of noise would magnify any rounding before them without limit.
void make_tables_smooth(ColorProperties &properties)
{
    for (int i = 0; i < TRANSOM_LUT_SIZE; i++)
        for (int c = 0; c < 3; c++) {
            properties.degamma[i][c] = std::lround(65535 * std::pow(i / 255.0, 2 + c / 5.0));
            properties.gamma[i][c] = std::lround(65535 * std::sin(i / 255.0 * (1.2 + c / 10.0)));
        }
}

} // namespace

TEST(compose_formulas, every_format_is_read_as_drm_lays_it_out)
{
    auto &builder = test::make<SceneBuilder>(20);

    EXPECT_EQ(rgb_layouts.size() + yuv_layouts.size(), TRANSOM_SOURCE_FORMATS);
    for (std::size_t i = 0; i < std::size_t{20} * TRANSOM_SOURCE_FORMATS; i++) {
        const auto format = static_cast<Format>(i % TRANSOM_SOURCE_FORMATS);
        const transom_scene &scene = builder.start_scene(is_packed_yuv(format) ? 38 : 37, 5);
        const transom_image source = builder.image(format, scene.width, scene.height, true);
        const auto exact = [&](std::uint32_t x, std::uint32_t y) {
            return colour_at(source, x, y);
        };

        builder.add(source).blend = TRANSOM_BLEND_NONE;
        REQUIRE(largest_error(builder.picture(), exact) <= 1);
        if (!is_deep(format))
            continue;
        REQUIRE(largest_error(builder.picture(Format::xrgb2101010), exact) <= 0.52);
        REQUIRE(largest_error(builder.picture(Format::xrgb16161616), exact) <= 1);
    }
}

TEST(compose_formulas, the_colour_steps_are_within_one_of_8_bits_and_of_10)
{
    auto &builder = test::make<SceneBuilder>(21);
    bool seen[3] = {};

    for (int i = 0; i < 300; i++) {
        transom_scene &scene = builder.start_scene(50, 4);
        const transom_image source = builder.add(builder.image(Format::xrgb8888, 50, 4)).image;
        ColorProperties properties = builder.add_random_color();
        transom_color color;
        const auto exact = [&](std::uint32_t x, std::uint32_t y) {
            return through(properties, colour_at(source, x, y));
        };

        make_tables_smooth(properties);
        if (!properties.load(color))
            continue;
        scene.color = &color;
        seen[color.method] = true;
        REQUIRE(largest_error(builder.picture(), exact) <= 1.1);
        REQUIRE(largest_error(builder.picture(Format::xrgb2101010), exact) <= 1);
    }
    EXPECT(seen[0] && seen[1] && seen[2]);
}

TEST(compose_formulas, deep_layers_are_blended_in_16_bits)
{
    auto &builder = test::make<SceneBuilder>(22);

    for (int i = 0; i < 60; i++) {
        builder.start_scene(300, 2);
        const transom_image below = builder.add(builder.image(Format::p010, 300, 2, true)).image;
        transom_layer &top = builder.add(builder.image(Format::abgr16161616, 300, 2, true));

        top.blend = static_cast<transom_blend>(i % 3);
        top.alpha = i % 2 ? 0xffff : 0x100 + builder.below(0xfe00);
        REQUIRE(largest_error(builder.picture(Format::argb16161616), [&](std::uint32_t x,
                                                                         std::uint32_t y) {
                    const Colour above = colour_at(top.image, x, y);
                    const double fade = top.alpha / 65535.0;
                    const double cover = fade * (top.blend == TRANSOM_BLEND_NONE ? 1 : above[3]);
                    const double weight = top.blend == TRANSOM_BLEND_COVERAGE ? cover : fade;
                    Colour result = colour_at(below, x, y);

                    for (std::size_t c = 0; c < 3; c++)
                        result[c] = std::min(weight * above[c] + (1 - cover) * result[c], 1.0);
                    return result;
                }) <= 2.5);
    }
}

TEST(compose_formulas, a_deep_layer_keeps_its_bits_when_it_is_turned_and_scaled)
{
    auto &builder = test::make<SceneBuilder>(23);

    builder.start_scene(6, 9);
    transom_layer &layer = builder.add(builder.image(Format::xrgb16161616, 18, 12));
    layer.dest = {0, 0, 6, 9};
    layer.rotation = TRANSOM_ROTATE_90;
    EXPECT(
        largest_error(builder.picture(Format::xrgb16161616), [&](std::uint32_t x, std::uint32_t y) {
            Colour mean = {};
            for (std::uint32_t corner = 0; corner < 4; corner++)
                for (std::size_t c = 0; c < 3; c++)
                    mean[c] +=
                        colour_at(layer.image, 16 - 2 * y + corner % 2, 2 * x + corner / 2)[c] / 4;
            return mean;
        }) <= 0.51);
}

TEST(compose_formulas, turned_yuv_is_within_4_of_its_converted_and_filtered_pixels)
{
    auto &builder = test::make<SceneBuilder>(25);

    for (std::size_t i = 0; i < 20 * yuv_layouts.size(); i++) {
        const Format format =
            format_of(std::next(yuv_layouts.begin(), i % yuv_layouts.size())->first);
        const transom_scene &scene =
            builder.start_scene(1 + builder.below(300), 1 + builder.below(80));
        transom_layer &layer = builder.add(
            builder.image(format, 1 + builder.below(700), 1 + builder.below(100), true));

        if (!is_deep(format))
            keep_in_gamut(layer.image);
        layer.dest = rect_of_size(scene.width, scene.height);
        layer.rotation =
            (builder.one_in(2) ? TRANSOM_ROTATE_90 : TRANSOM_ROTATE_270) | builder.below(4) << 4;
        if (is_packed_yuv(format) && layer.image.width % 2)
            continue;

        const Transform transform(layer);
        REQUIRE(largest_error(builder.picture(), [&](std::int32_t x, std::int32_t y) {
                    const Tap column = transform.across.tap(y), row = transform.along.tap(x);
                    const auto between = [](Colour a, Colour b, Tap tap) {
                        for (std::size_t c = 0; c < 3; c++)
                            a[c] =
                                std::lerp(a[c], b[c], static_cast<double>(tap.weight) / weight_one);
                        return a;
                    };
                    const auto in_row = [&](std::int32_t at) {
                        return between(yuv_at(layer.image, column.index, at),
                                       yuv_at(layer.image, column.last_index(), at), column);
                    };
                    return between(in_row(row.index), in_row(row.last_index()), row);
                }) <= 4);
    }
}

// The 8-bit picture is held against pixman, so this holds the deep one's geometry against it too.
// An identity matrix would be left out of the scene; this one is nearly that.
TEST(compose_formulas, a_deep_picture_is_the_8_bit_one_but_for_rounding)
{
    auto &builder = test::make<SceneBuilder>(24);
    ColorProperties properties = {};
    transom_color color;

    properties.has_ctm = true;
    properties.ctm[0] = properties.ctm[4] = properties.ctm[8] = 0xffff0000;
    REQUIRE(properties.load(color));
    for (int i = 0; i < 300; i++) {
        transom_scene &scene = builder.random_scene();

        for (const transom_layer &layer : std::span(scene.layers, scene.layer_count))
            if (TurnedYuvSampler::suits(layer))
                keep_in_gamut(layer.image);
        scene.color = &color;
        const transom_image shallow = builder.picture();
        REQUIRE(largest_error(builder.picture(Format::xrgb16161616),
                              [&](std::uint32_t x, std::uint32_t y) {
                                  return rgb_at(shallow, x, y);
                              }) <= 257 * (1 + 4 * scene.layer_count));
    }
}
