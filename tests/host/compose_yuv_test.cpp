// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Holds the YUV conversions against libyuv, and against the standards' formulas.

#include <libyuv/convert_argb.h>
#include <libyuv/convert_from_argb.h>
#include <libyuv/planar_functions.h>

#include <array>
#include <cmath>

#include "core-cxx/compose/turned_yuv.hpp"
#include "kunit/compose/scene_builder.hpp"
#include "tests/host/yuv_standard.hpp"

using namespace transom;
using namespace transom::compose;

namespace {

constexpr Format yuv_formats[] = {Format::nv12,   Format::nv21, Format::yuv420, Format::yuv422,
                                  Format::yuv444, Format::yuyv, Format::uyvy,   Format::p010};

int largest_difference(const transom_image &a, const transom_image &b)
{
    int largest = 0;

    for (std::size_t i = 0; i < TRANSOM_MAX_PLANES; i++) {
        const PlaneShape shape(a, i);
        for (std::uint32_t y = 0; y < shape.rows; y++)
            for (std::uint32_t x = 0; x < shape.row_bytes; x++)
                largest = std::max(largest, std::abs(row_address(a.planes[i], y)[x] -
                                                     row_address(b.planes[i], y)[x]));
    }
    return largest;
}

// libyuv on x86 caps the factor from U to blue at 2, where limited-range BT.709 has 2.11 and
// BT.2020 2.14. Those can be compared with it only while U is near grey.
void keep_u_near_grey(const transom_image &image)
{
    const Format format = format_of(image.format);
    const std::size_t plane = is_packed_yuv(format) ? 0 : 1;
    const std::size_t stride = plane ? info(format).bytes[plane] : 4;
    const bool second = format == Format::yuyv || format == Format::nv21 || format == Format::p010;
    const PlaneShape shape(image, plane);

    for (std::uint32_t y = 0; y < shape.rows; y++)
        for (std::size_t x = second; x < shape.row_bytes; x += stride) {
            std::uint8_t &u = row_address(image.planes[plane], y)[x];
            u = 112 + u % 32;
        }
}

// libyuv takes only the top byte of a deep chroma sample.
void keep_chroma_to_8_bits(const transom_image &image)
{
    for (std::size_t at = 0; at < image.planes[1].size; at += 2)
        row_address(image.planes[1], 0)[at] = 0;
}

transom_image converted_by_libyuv(SceneBuilder &builder, const transom_image &from)
{
    const libyuv::YuvConstants *const by_matrix[3][2] = {
        {&libyuv::kYuvI601Constants, &libyuv::kYuvJPEGConstants},
        {&libyuv::kYuvH709Constants, &libyuv::kYuvF709Constants},
        {&libyuv::kYuv2020Constants, &libyuv::kYuvV2020Constants}};
    const auto *const matrix = by_matrix[from.encoding][from.range];
    const auto [x1, y1, columns, rows] = rect_of_size(from.width, from.height);
    const transom_image to = builder.image(Format::argb8888, columns, rows);
    const Format format = format_of(from.format);

    if (format == Format::p010) {
        const auto words = [&](std::size_t n) {
            return static_cast<const std::uint16_t *>(from.planes[n].data);
        };
        libyuv::P010ToARGBMatrix(words(0), static_cast<int>(from.planes[0].pitch / 2), words(1),
                                 static_cast<int>(from.planes[1].pitch / 2), PLANE(to, 0), matrix,
                                 columns, rows);
    } else if (format == Format::nv12 || format == Format::nv21) {
        (format == Format::nv12 ? libyuv::NV12ToARGBMatrix : libyuv::NV21ToARGBMatrix)(
            PLANE(from, 0), PLANE(from, 1), PLANE(to, 0), matrix, columns, rows);
    } else if (is_planar_yuv(format)) {
        (format == Format::yuv420   ? libyuv::I420ToARGBMatrix
         : format == Format::yuv422 ? libyuv::I422ToARGBMatrix
                                    : libyuv::I444ToARGBMatrix)(
            PLANE(from, 0), PLANE(from, 1), PLANE(from, 2), PLANE(to, 0), matrix, columns, rows);
    } else {
        // With twice the rows, 4:2:0 has room for 4:2:2.
        const transom_image planar = builder.image(Format::yuv420, columns, 2 * from.height);
        (format == Format::yuyv ? libyuv::YUY2ToI422 : libyuv::UYVYToI422)(
            PLANE(from, 0), PLANE(planar, 0), PLANE(planar, 1), PLANE(planar, 2), columns, rows);
        libyuv::I422ToARGBMatrix(PLANE(planar, 0), PLANE(planar, 1), PLANE(planar, 2), PLANE(to, 0),
                                 matrix, columns, rows);
    }
    return to;
}

bool within_one(int actual, double exact)
{
    return std::abs(actual - std::lround(std::clamp(exact, 0.0, 255.0))) <= 1;
}

} // namespace

TEST(compose_yuv, sources_agree_with_libyuv_within_3)
{
    auto &builder = test::make<SceneBuilder>(8);

    for (std::size_t i = 0; i < 800; i++) {
        const Format format = yuv_formats[i % std::size(yuv_formats)];
        const std::uint32_t columns = (1 + builder.below(60)) * (is_packed_yuv(format) ? 2 : 1);
        const transom_scene &scene = builder.start_scene(columns, 1 + builder.below(20));
        // libyuv reads deep samples as aligned words.
        transom_image source = builder.image(format, scene.width, scene.height, !is_deep(format));

        source.encoding = static_cast<transom_encoding>(builder.below(3));
        source.range = static_cast<transom_range>(builder.below(2));
        if (source.range == TRANSOM_RANGE_LIMITED && source.encoding != TRANSOM_ENCODING_BT601)
            keep_u_near_grey(source);
        builder.add(source);
        if (is_deep(format))
            keep_chroma_to_8_bits(source);
        REQUIRE(largest_difference(builder.picture(), converted_by_libyuv(builder, source)) <= 3);
    }
}

// One that is turned and filtered is converted last, and has a test among the formulas.
TEST(compose_yuv, a_source_is_placed_and_blended_as_its_rgb_picture_is)
{
    auto &builder = test::make<SceneBuilder>(9);

    for (int i = 0; i < 400; i++) {
        transom_scene &scene = builder.random_scene();
        const transom_image with_yuv = builder.picture();

        for (transom_layer &layer : std::span(scene.layers, scene.layer_count)) {
            const transom_image &yuv = layer.image;
            if (!is_yuv(format_of(yuv.format)) ||
                (TurnedYuvSampler::suits(layer) && !is_empty(layer.dest) &&
                 Transform(layer).interpolates()))
                continue;

            const transom_scene alone = {yuv.width, yuv.height, 1, {plain_layer(yuv)}, nullptr};
            const transom_image rgb = builder.image(Format::xrgb8888, yuv.width, yuv.height);
            transom_compose(&alone, &rgb, &alone.layers[0].dest, TRANSOM_ISA_SCALAR,
                            builder.memory(transom_compose_scratch_size(yuv.width)));
            layer.image = rgb;
        }
        REQUIRE(same_bytes(builder.picture(), with_yuv));
    }
}

// libyuv writes NV12 in limited-range BT.601 only.
TEST(compose_yuv, random_scenes_as_nv12_agree_with_libyuv_within_3)
{
    auto &builder = test::make<SceneBuilder>(10);

    for (int i = 0; i < 400; i++) {
        const transom_scene &scene = builder.random_scene();
        const transom_image rgb = builder.picture();
        const transom_image theirs = builder.image(Format::nv12, scene.width, scene.height);

        libyuv::ARGBToNV12(PLANE(rgb, 0), PLANE(theirs, 0), PLANE(theirs, 1),
                           static_cast<int>(scene.width), static_cast<int>(scene.height));
        REQUIRE(largest_difference(builder.picture(Format::nv12), theirs) <= 3);
    }
}

TEST(compose_yuv, random_scenes_as_yuyv_agree_with_libyuv_within_3)
{
    auto &builder = test::make<SceneBuilder>(12);

    for (int i = 0; i < 400; i++) {
        const transom_scene &scene = builder.random_scene();
        const transom_image rgb = builder.picture();
        // libyuv always writes whole pairs.
        transom_image theirs = builder.image(Format::yuyv, scene.width + 1, scene.height);

        theirs.width = scene.width;
        libyuv::ARGBToYUY2(PLANE(rgb, 0), PLANE(theirs, 0), static_cast<int>(scene.width),
                           static_cast<int>(scene.height));
        REQUIRE(largest_difference(builder.picture(Format::yuyv), theirs) <= 3);
    }
}

TEST(compose_yuv, every_matrix_follows_its_standard_within_1_both_ways)
{
    auto &builder = test::make<SceneBuilder>(11);
    constexpr std::uint32_t rows = 1000;

    for (int i = 0; i < 60; i++) {
        builder.start_scene(1, rows);
        const transom_image yuv = builder.image(Format::nv12, 1, rows, true);
        const YuvStandard standard(yuv);
        const auto sample = [&](std::uint32_t y) {
            const std::uint8_t *const chroma = row_address(yuv.planes[1], y / 2);
            return std::array<int, 3>{*row_address(yuv.planes[0], y), chroma[0], chroma[1]};
        };

        transom_layer &layer = builder.add(yuv);
        const transom_image rgb = builder.picture();
        for (std::uint32_t y = 0; y < rows; y++) {
            const auto exact = standard.to_rgb(sample(y)[0], sample(y)[1], sample(y)[2]);
            for (std::size_t c = 0; c < 3; c++)
                REQUIRE(within_one(row_address(rgb.planes[0], y)[c], exact[c]));
        }

        // Doubled, so that each block of chroma has one colour.
        layer.image = rgb;
        layer.source.y2 /= 2;
        layer.filter = TRANSOM_FILTER_NEAREST;
        builder.compose(yuv);
        for (std::uint32_t y = 0; y < rows; y++) {
            const std::uint8_t *const colour = row_address(rgb.planes[0], y / 2);
            const auto exact = standard.to_yuv(colour[0], colour[1], colour[2]);
            for (std::size_t c = 0; c < 3; c++)
                REQUIRE(within_one(sample(y)[c], exact[c]));
        }
    }
}
