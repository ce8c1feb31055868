// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/camera/test_card.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include <linux/videodev2.h>

#include "backend/camera/jpeg_encoder.hpp"

namespace transom::backend {

namespace {

struct Size {
    std::uint32_t width, height;
    // Two sizes are padded, as the frames of real cameras often are.
    std::uint32_t row_alignment = 1;
    std::uint32_t plane_alignment = 1;
};

constexpr std::array sizes{Size{640, 480},           Size{320, 240},  Size{352, 288, 1, 4096},
                           Size{360, 270, 64, 4096}, Size{1280, 720}, Size{1920, 1080}};

constexpr std::array<std::uint32_t, 5> formats{V4L2_PIX_FMT_YUYV, V4L2_PIX_FMT_NV12,
                                               V4L2_PIX_FMT_MJPEG, V4L2_PIX_FMT_Y16,
                                               V4L2_PIX_FMT_Y16_BE};

enum Band : unsigned { bars, track, ramp };

// The bars at three quarters of full strength, and then black.
constexpr std::array<std::array<double, 3>, 8> bar_colours{{{.75, .75, .75},
                                                            {.75, .75, 0},
                                                            {0, .75, .75},
                                                            {0, .75, 0},
                                                            {.75, 0, .75},
                                                            {.75, 0, 0},
                                                            {0, 0, .75},
                                                            {0, 0, 0}}};

constexpr std::uint32_t round_up(std::uint32_t number, std::uint32_t step)
{
    return (number + step - 1) / step * step;
}

std::uint8_t to_byte(double value)
{
    return static_cast<std::uint8_t>(std::clamp(std::lround(value), 0L, 255L));
}

bool is_ycbcr(std::uint32_t fourcc)
{
    return fourcc != V4L2_PIX_FMT_Y16 && fourcc != V4L2_PIX_FMT_Y16_BE;
}

} // namespace

std::vector<CameraPicture> TestCard::pictures()
{
    std::vector<CameraPicture> all;
    for (const std::uint32_t fourcc : formats)
        for (const Size &size : sizes)
            all.push_back({fourcc, size.width, size.height});
    return all;
}

CameraFormat TestCard::format_of(CameraPicture picture)
{
    const auto [fourcc, width, height] = picture;
    const Size &size = *std::ranges::find(sizes, width, &Size::width);
    const bool limited = fourcc == V4L2_PIX_FMT_YUYV || fourcc == V4L2_PIX_FMT_NV12;
    const std::uint32_t common = std::gcd(width, height);

    CameraFormat format{};
    format.config = {fourcc,
                     width,
                     height,
                     XENCAMERA_COLORSPACE_SRGB,
                     XENCAMERA_XFER_FUNC_SRGB,
                     XENCAMERA_YCBCR_ENC_IGNORE,
                     XENCAMERA_QUANTIZATION_FULL_RANGE,
                     width / common,
                     height / common,
                     0,
                     0};
    if (is_ycbcr(fourcc))
        format.config.ycbcr_enc = XENCAMERA_YCBCR_ENC_601;
    if (limited)
        format.config.quantization = XENCAMERA_QUANTIZATION_LIM_RANGE;

    auto &layout = format.layout;
    layout.num_planes = fourcc == V4L2_PIX_FMT_NV12 ? 2 : 1;
    for (unsigned plane = 0; plane < layout.num_planes; plane++) {
        const std::uint32_t stride = round_up(width * 2 / layout.num_planes, size.row_alignment);
        layout.plane_stride[plane] = fourcc == V4L2_PIX_FMT_MJPEG ? 0 : stride;
        layout.plane_size[plane] = round_up(stride * height / (plane + 1), size.plane_alignment);
        layout.size += layout.plane_size[plane];
    }
    return format;
}

TestCard::TestCard(CameraPicture picture) : format_(format_of(picture))
{
    for (unsigned plane = 0; plane < format_.layout.num_planes; plane++)
        planes_.at(plane).resize(format_.layout.plane_size[plane]);
    if (picture.fourcc == V4L2_PIX_FMT_MJPEG)
        planes_[0].resize(std::size_t{picture.width} * picture.height * sizeof(Colour));
}

CameraFrame TestCard::draw(std::uint32_t number, const Controls &controls)
{
    // Even, so that no two bands share a row of NV12's colours.
    const std::uint32_t height = format_.config.height;
    const std::uint32_t track_top = round_up(height * 5 / 8, 2);
    const std::uint32_t ramp_top = round_up(height * 6 / 8, 2);
    if (painted_with_ != controls) {
        paint(row_of(bars, number, controls), 0, track_top);
        paint(row_of(ramp, number, controls), ramp_top, height);
        painted_with_ = controls;
    }
    paint(row_of(track, number, controls), track_top, ramp_top);

    if (format_.config.pixel_format != V4L2_PIX_FMT_MJPEG)
        return {{std::as_bytes(std::span(planes_[0])), std::as_bytes(std::span(planes_[1]))},
                number};
    compress();
    return {{std::as_bytes(std::span(jpeg_))}, number};
}

std::vector<TestCard::Colour> TestCard::row_of(unsigned band, std::uint32_t number,
                                               const Controls &controls) const
{
    const bool limited = format_.config.quantization == XENCAMERA_QUANTIZATION_LIM_RANGE;
    const auto factor = [&](int type) { return double(controls.at(type)) / 128; };
    const double turn = factor(XENCAMERA_CTRL_HUE) * std::numbers::pi;
    const auto encode = [&](std::array<double, 3> rgb) {
        const double luma = .299 * rgb[0] + .587 * rgb[1] + .114 * rgb[2];
        const double blue = (rgb[2] - luma) / 1.772 * factor(XENCAMERA_CTRL_SATURATION);
        const double red = (rgb[0] - luma) / 1.402 * factor(XENCAMERA_CTRL_SATURATION);
        const double y =
            (luma - .5) * factor(XENCAMERA_CTRL_CONTRAST) + factor(XENCAMERA_CTRL_BRIGHTNESS) / 2;
        const double swing = limited ? 224 : 255;
        return Colour{to_byte(limited ? 16 + 219 * y : 255 * y),
                      to_byte(128 + swing * (blue * std::cos(turn) - red * std::sin(turn))),
                      to_byte(128 + swing * (blue * std::sin(turn) + red * std::cos(turn)))};
    };

    const std::uint32_t width = format_.config.width;
    std::vector<Colour> row(width, encode({.15, .15, .15}));
    if (band == track) {
        const std::uint32_t side = format_.config.height / 8;
        const std::uint32_t left = (width - side) * (number % period) / (period - 1);
        std::fill_n(row.begin() + left, side, encode({1, .6, .1}));
        return row;
    }
    for (std::uint32_t x = 0; x < width; x++) {
        const double grey = double(x) / (width - 1);
        row[x] = encode(band == bars ? bar_colours.at(x * bar_colours.size() / width)
                                     : std::array{grey, grey, grey});
    }
    return row;
}

void TestCard::paint(const std::vector<Colour> &row, std::uint32_t top, std::uint32_t bottom)
{
    std::array<std::vector<std::uint8_t>, 2> lines;
    for (std::size_t x = 0; x < row.size(); x++) {
        const std::uint8_t chroma = x % 2 ? row[x - 1].cr : row[x].cb;
        lines[0].push_back(row[x].y);
        switch (format_.config.pixel_format) {
        case V4L2_PIX_FMT_YUYV:
            lines[0].push_back(chroma);
            break;
        case V4L2_PIX_FMT_NV12:
            lines[1].push_back(chroma);
            break;
        case V4L2_PIX_FMT_MJPEG:
            lines[0].insert(lines[0].end(), {row[x].cb, row[x].cr});
            break;
        case V4L2_PIX_FMT_Y16:
            lines[0].insert(lines[0].end() - 1, 0);
            break;
        default:
            lines[0].push_back(0);
        }
    }
    for (unsigned plane = 0; plane < format_.layout.num_planes; plane++) {
        const auto &line = lines.at(plane);
        const auto stride = std::max<std::size_t>(format_.layout.plane_stride[plane], line.size());
        for (std::uint32_t y = top / (plane + 1); y < bottom / (plane + 1); y++)
            std::ranges::copy(line, &planes_.at(plane)[y * stride]);
    }
}

void TestCard::compress()
{
    const auto [fourcc, width, height] = format_.picture();
    JpegEncoder encoder(width, height, jpeg_);
    jpeg_start_compress(encoder.get(), TRUE);
    for (std::size_t y = 0; y < height; y++) {
        JSAMPROW line = &planes_[0][y * width * sizeof(Colour)];
        jpeg_write_scanlines(encoder.get(), &line, 1);
    }
    jpeg_finish_compress(encoder.get());
}

} // namespace transom::backend
