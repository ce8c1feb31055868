// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Converted frames, read back by code that owes nothing to libyuv.

#include <cmath>

#include "backend/camera/jpeg_encoder.hpp"
#include "kunit/harness/test.hpp"
#include "tests/host/camera/webcam.hpp"

using namespace transom::test;

namespace {

using Bytes = std::vector<std::byte>;
using Rgb = std::array<double, 3>;

constexpr std::uint32_t fourccs[] = {V4L2_PIX_FMT_YUYV,   V4L2_PIX_FMT_UYVY,   V4L2_PIX_FMT_NV12,
                                     V4L2_PIX_FMT_NV21,   V4L2_PIX_FMT_YUV420, V4L2_PIX_FMT_YVU420,
                                     V4L2_PIX_FMT_RGB24,  V4L2_PIX_FMT_BGR24,  V4L2_PIX_FMT_XBGR32,
                                     V4L2_PIX_FMT_ABGR32, V4L2_PIX_FMT_MJPEG};

// Near black and white, where a wrong range shows, and two colours, where swapped planes do.
constexpr Rgb quadrants[] = {{12, 12, 12}, {243, 243, 243}, {200, 60, 40}, {40, 90, 210}};

Rgb scene(double x, double y)
{
    return quadrants[(x >= .5) + 2 * (y >= .5)];
}

Bytes paint_yuyv(CameraPicture picture, Rgb (*colour_at)(double, double) = scene)
{
    Bytes frame;
    for (std::uint32_t y = 0; y < picture.height; y++) {
        for (std::uint32_t x = 0; x < picture.width; x++) {
            const auto [r, g, b] = colour_at(double(x) / picture.width, double(y) / picture.height);
            const double luma = .299 * r + .587 * g + .114 * b;
            const double chroma = x % 2 ? (r - luma) / 1.402 : (b - luma) / 1.772;
            frame.push_back(std::byte(std::lround(16 + luma * 219 / 255)));
            frame.push_back(std::byte(std::lround(128 + chroma * 224 / 255)));
        }
    }
    return frame;
}

Bytes decode_jpeg(const Bytes &jpeg)
{
    jpeg_error_mgr errors{};
    jpeg_decompress_struct decoder{};
    decoder.err = jpeg_std_error(&errors);
    jpeg_create_decompress(&decoder);
    jpeg_mem_src(&decoder, reinterpret_cast<const unsigned char *>(jpeg.data()), jpeg.size());
    jpeg_read_header(&decoder, TRUE);
    jpeg_start_decompress(&decoder);
    const std::size_t stride = std::size_t{decoder.output_width} * 3;
    Bytes rgb(stride * decoder.output_height);
    while (decoder.output_scanline < decoder.output_height) {
        auto *row = reinterpret_cast<JSAMPROW>(&rgb[decoder.output_scanline * stride]);
        jpeg_read_scanlines(&decoder, &row, 1);
    }
    jpeg_destroy_decompress(&decoder);
    return rgb;
}

Rgb pixel_of(const CameraFormat &format, const Bytes &frame, std::size_t x, std::size_t y)
{
    const auto [fourcc, width, height] = format.picture();
    if (is_jpeg(fourcc))
        return pixel_of(format_of({V4L2_PIX_FMT_RGB24, width, height}), decode_jpeg(frame), x, y);

    const auto at = [&](std::size_t offset) { return double(frame.at(offset)); };
    const auto yuv = [&](std::size_t luma, std::size_t blue, std::size_t red) {
        const bool full = format.config.quantization == XENCAMERA_QUANTIZATION_FULL_RANGE;
        const double l = full ? at(luma) : (at(luma) - 16) * 255 / 219;
        const double u = (at(blue) - 128) * (full ? 1 : 255. / 224);
        const double v = (at(red) - 128) * (full ? 1 : 255. / 224);
        return Rgb{l + 1.402 * v, l - .344 * u - .714 * v, l + 1.772 * u};
    };
    const std::size_t stride = format.layout.plane_stride[0], row = y * stride;
    const std::size_t pair = row + x / 2 * 4;
    const std::size_t interleaved = stride * (height + y / 2) + x / 2 * 2;
    const std::size_t second = stride * height + y / 2 * (stride / 2) + x / 2;
    const std::size_t third = second + stride * height / 4;
    switch (fourcc) {
    case V4L2_PIX_FMT_YUYV:
        return yuv(row + 2 * x, pair + 1, pair + 3);
    case V4L2_PIX_FMT_UYVY:
        return yuv(row + 2 * x + 1, pair, pair + 2);
    case V4L2_PIX_FMT_NV12:
        return yuv(row + x, interleaved, interleaved + 1);
    case V4L2_PIX_FMT_NV21:
        return yuv(row + x, interleaved + 1, interleaved);
    case V4L2_PIX_FMT_YUV420:
        return yuv(row + x, second, third);
    case V4L2_PIX_FMT_YVU420:
        return yuv(row + x, third, second);
    case V4L2_PIX_FMT_RGB24:
        return {at(row + 3 * x), at(row + 3 * x + 1), at(row + 3 * x + 2)};
    default:
        const std::size_t first = row + x * (fourcc == V4L2_PIX_FMT_BGR24 ? 3 : 4);
        return {at(first + 2), at(first + 1), at(first)};
    }
}

bool has_colour(const CameraFormat &format, const Bytes &frame, double x, double y, Rgb expected)
{
    const Rgb found = pixel_of(format, frame, std::lround(x * (format.config.width - 1)),
                               std::lround(y * (format.config.height - 1)));
    return std::ranges::equal(found, expected,
                              [](double one, double other) { return std::abs(one - other) < 7; });
}

bool shows_scene(const CameraFormat &format, const Bytes &frame)
{
    bool right = !frame.empty();
    for (const double x : {0., .2, .8, 1.})
        for (const double y : {0., 1.})
            right = right && has_colour(format, frame, x, y, scene(x, y));
    return right;
}

// Empty if the frame is dropped.
Bytes convert(const CameraFormat &from, const Bytes &frame, const CameraFormat &to)
{
    constexpr std::size_t guard = 256;
    const CameraFrame captured{{frame}, 0};
    FrameConverter converter;
    converter.set_frame(from, captured);
    const FrameWriter write = converter.prepare(to);
    if (!write)
        return {};
    Bytes buffer(to.layout.size + guard, std::byte{0x5a});
    const std::uint32_t used = write({std::span(buffer).first(to.layout.size)});
    EXPECT(used <= to.layout.size);
    EXPECT_EQ(std::count(buffer.end() - guard, buffer.end(), std::byte{0x5a}), guard);
    buffer.resize(used);
    return buffer;
}

Bytes scene_in(const CameraFormat &format)
{
    const CameraPicture yuyv{V4L2_PIX_FMT_YUYV, format.config.width, format.config.height};
    return convert(format_of(yuyv), paint_yuyv(yuyv), format);
}

} // namespace

TEST(camera_converter, every_format_becomes_every_other_at_any_size_stride_and_range)
{
    Random random(1);
    const auto any_format = [&](std::uint32_t fourcc, std::uint32_t width, std::uint32_t height) {
        CameraFormat format = format_of({fourcc, width, height}, 2 * random.below(3));
        if (random.one_in(4))
            format.config.quantization = XENCAMERA_QUANTIZATION_FULL_RANGE;
        return format;
    };
    const auto any_side = [&] { return 96 + 2 * random.below(30); };

    for (const std::uint32_t from_fourcc : fourccs) {
        for (const std::uint32_t to_fourcc : fourccs) {
            const std::uint32_t width = any_side(), height = any_side();
            const CameraFormat from = any_format(from_fourcc, width, height);
            const Bytes frame = scene_in(from);
            REQUIRE(shows_scene(from, frame));

            const CameraFormat same_size = any_format(to_fourcc, width, height);
            for (const auto &to : {same_size, any_format(to_fourcc, width + 2, any_side())})
                if (!EXPECT(shows_scene(to, convert(from, frame, to))))
                    std::printf("# %s to %s\n", describe(from.picture()).c_str(),
                                describe(to.picture()).c_str());
        }
    }
}

// libyuv has other code for the pixels that do not fill a vector.
TEST(camera_converter, every_conversion_takes_every_remainder_of_a_row)
{
    for (std::uint32_t width = 64; width < 128; width += 2) {
        for (const std::uint32_t from_fourcc : fourccs) {
            const CameraFormat from = format_of({from_fourcc, width, 32});
            const Bytes frame = scene_in(from);

            for (const std::uint32_t to_fourcc : fourccs) {
                const CameraFormat to = format_of({to_fourcc, width, 32});
                REQUIRE(shows_scene(to, convert(from, frame, to)));
            }
        }
    }
}

TEST(camera_converter, the_cameras_own_format_is_copied_byte_for_byte)
{
    Random random(2);
    for (const std::uint32_t fourcc : {V4L2_PIX_FMT_YUYV, V4L2_PIX_FMT_MJPEG, V4L2_PIX_FMT_H264}) {
        const CameraFormat format = format_of({fourcc, 64, 48});
        Bytes frame(format.layout.size);
        std::ranges::generate(frame, [&] { return std::byte(random.next()); });
        EXPECT(convert(format, frame, format) == frame);
    }
}

TEST(camera_converter, another_shape_is_cropped_and_not_stretched)
{
    // 4:3 is the middle three quarters of 16:9.
    const CameraPicture wide{V4L2_PIX_FMT_YUYV, 320, 180};
    const Bytes frame =
        paint_yuyv(wide, [](double x, double) { return quadrants[x < .12 || x >= .88 ? 2 : 3]; });
    const CameraFormat narrow = format_of({V4L2_PIX_FMT_NV12, 160, 120});
    const Bytes cropped = convert(format_of(wide), frame, narrow);
    EXPECT(has_colour(narrow, cropped, 0, .5, quadrants[3]));
    EXPECT(has_colour(narrow, cropped, 1, .5, quadrants[3]));
}

TEST(camera_converter, short_and_damaged_frames_are_dropped)
{
    for (const std::uint32_t fourcc : fourccs) {
        const CameraFormat from = format_of({fourcc, 64, 48});
        Bytes frame = scene_in(from);
        frame.resize(frame.size() - 2);
        EXPECT(convert(from, frame, format_of({V4L2_PIX_FMT_NV12, 32, 24})).empty());
    }
    const CameraFormat jpeg = format_of({V4L2_PIX_FMT_MJPEG, 64, 48});
    const Bytes larger = scene_in(format_of({V4L2_PIX_FMT_MJPEG, 128, 96}));
    EXPECT(convert(jpeg, larger, format_of({V4L2_PIX_FMT_YUYV, 64, 48})).empty());
}

TEST(camera_converter, a_jpeg_that_outgrows_the_guests_buffer_is_dropped)
{
    CameraFormat small = format_of({V4L2_PIX_FMT_MJPEG, 64, 48});
    const CameraFormat roomy = small;
    small.layout.size = small.layout.plane_size[0] = 100;
    EXPECT(scene_in(small).empty());
    EXPECT(convert(roomy, scene_in(roomy), small).empty());
}
