// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/camera/image.hpp"

#include <algorithm>
#include <tuple>

#include <libyuv.h>
#include <linux/videodev2.h>

namespace transom::backend {

namespace {

template <std::size_t Planes>
auto arguments_for(const CameraImage &image)
{
    if constexpr (Planes == 0)
        return std::tuple();
    else
        return std::tuple_cat(arguments_for<Planes - 1>(image),
                              std::tuple(image.planes[Planes - 1], image.strides[Planes - 1]));
}

// libyuv takes a pointer and a stride for each plane of both images, and then the size.
template <auto Function, std::size_t FromPlanes, std::size_t ToPlanes>
int call(const CameraImage &from, const CameraImage &to)
{
    return std::apply(Function,
                      std::tuple_cat(arguments_for<FromPlanes>(from), arguments_for<ToPlanes>(to),
                                     std::tuple(to.width, to.height)));
}

template <std::size_t Planes, auto ToI420, auto FromI420>
constexpr PixelFormat row(std::uint32_t fourcc, std::uint8_t bytes_per_pixel,
                          bool v_before_u = false)
{
    return {fourcc,    bytes_per_pixel, Planes, call<ToI420, Planes, 3>, call<FromI420, 3, Planes>,
            v_before_u};
}

// libyuv names RGB formats by a little-endian word, and V4L2 names the 24-bit ones by their bytes.
constexpr std::array pixel_formats{
    row<1, libyuv::YUY2ToI420, libyuv::I420ToYUY2>(V4L2_PIX_FMT_YUYV, 2),
    row<1, libyuv::UYVYToI420, libyuv::I420ToUYVY>(V4L2_PIX_FMT_UYVY, 2),
    row<2, libyuv::NV12ToI420, libyuv::I420ToNV12>(V4L2_PIX_FMT_NV12, 1),
    row<2, libyuv::NV12ToI420, libyuv::I420ToNV12>(V4L2_PIX_FMT_NV12M, 1),
    row<2, libyuv::NV21ToI420, libyuv::I420ToNV21>(V4L2_PIX_FMT_NV21, 1),
    row<2, libyuv::NV21ToI420, libyuv::I420ToNV21>(V4L2_PIX_FMT_NV21M, 1),
    row<3, libyuv::I420Copy, libyuv::I420Copy>(V4L2_PIX_FMT_YUV420, 1),
    row<3, libyuv::I420Copy, libyuv::I420Copy>(V4L2_PIX_FMT_YUV420M, 1),
    row<3, libyuv::I420Copy, libyuv::I420Copy>(V4L2_PIX_FMT_YVU420, 1, true),
    row<3, libyuv::I420Copy, libyuv::I420Copy>(V4L2_PIX_FMT_YVU420M, 1, true),
    row<1, libyuv::RAWToI420, libyuv::I420ToRAW>(V4L2_PIX_FMT_RGB24, 3),
    row<1, libyuv::RGB24ToI420, libyuv::I420ToRGB24>(V4L2_PIX_FMT_BGR24, 3),
    row<1, libyuv::ARGBToI420, libyuv::I420ToARGB>(V4L2_PIX_FMT_XBGR32, 4),
    row<1, libyuv::ARGBToI420, libyuv::I420ToARGB>(V4L2_PIX_FMT_ABGR32, 4),
};

// libyuv 1904 overruns a buffer of its own when more than 16 pixels follow a row's last full 32.
int yuyv_to_nv12(const CameraImage &from, const CameraImage &to)
{
    const int tail = to.width % 32 > 16 ? 16 : 0;
    const auto convert_columns = [&](int left, int width) {
        return libyuv::YUY2ToNV12(from.planes[0] + std::ptrdiff_t{2} * left, from.strides[0],
                                  to.planes[0] + left, to.strides[0], to.planes[1] + left,
                                  to.strides[1], width, to.height);
    };

    const int error = convert_columns(0, to.width - tail);
    return error || !tail ? error : convert_columns(to.width - tail, tail);
}

struct DirectConversion {
    std::uint32_t from, to;
    Conversion convert;
};

constexpr std::array direct_conversions{
    DirectConversion{V4L2_PIX_FMT_YUYV, V4L2_PIX_FMT_NV12, yuyv_to_nv12},
    DirectConversion{V4L2_PIX_FMT_YUYV, V4L2_PIX_FMT_XBGR32, call<libyuv::YUY2ToARGB, 1, 1>},
    DirectConversion{V4L2_PIX_FMT_UYVY, V4L2_PIX_FMT_NV12, call<libyuv::UYVYToNV12, 1, 2>},
    DirectConversion{V4L2_PIX_FMT_UYVY, V4L2_PIX_FMT_XBGR32, call<libyuv::UYVYToARGB, 1, 1>},
    DirectConversion{V4L2_PIX_FMT_NV12, V4L2_PIX_FMT_XBGR32, call<libyuv::NV12ToARGB, 2, 1>},
    DirectConversion{V4L2_PIX_FMT_NV12, V4L2_PIX_FMT_RGB24, call<libyuv::NV12ToRAW, 2, 1>},
    DirectConversion{V4L2_PIX_FMT_NV12, V4L2_PIX_FMT_BGR24, call<libyuv::NV12ToRGB24, 2, 1>},
};

int aligned(int bytes)
{
    constexpr int step = I420Buffer::row_alignment;
    return (bytes + step - 1) / step * step;
}

// The gains are in 256ths, and every product fits 16 bits.
struct RangeMap {
    std::uint8_t low, high;
    std::uint16_t gain, rounding;
    std::uint8_t offset;
};

constexpr RangeMap luma_to_full{16, 235, 298, 128, 0}, chroma_to_full{16, 240, 291, 256, 0};
constexpr RangeMap luma_to_limited{0, 255, 220, 128, 16}, chroma_to_limited{0, 255, 225, 64, 16};

// Blocks of a fixed length let the compiler use vector instructions at -O2.
void map_range(const std::uint8_t *__restrict from, std::uint8_t *__restrict to, int bytes,
               const RangeMap map)
{
    constexpr int block = I420Buffer::row_alignment;
    for (; bytes > 0; bytes -= block, from += block, to += block) {
        for (int i = 0; i < block; i++) {
            const std::uint8_t above_low = std::max(from[i], map.low) - map.low;
            const std::uint8_t value = std::min<std::uint8_t>(above_low, map.high - map.low);
            const std::uint16_t scaled = value * map.gain + map.rounding;
            to[i] = (scaled >> 8) + map.offset;
        }
    }
}

} // namespace

const PixelFormat *find_pixel_format(std::uint32_t fourcc)
{
    const auto found = std::ranges::find(pixel_formats, fourcc, &PixelFormat::fourcc);
    return found == pixel_formats.end() ? nullptr : &*found;
}

Conversion find_direct_conversion(std::uint32_t from, std::uint32_t to)
{
    if (to == V4L2_PIX_FMT_ABGR32)
        to = V4L2_PIX_FMT_XBGR32;
    for (const DirectConversion &direct : direct_conversions)
        if (direct.from == from && direct.to == to)
            return direct.convert;

    const PixelFormat *const source = find_pixel_format(from);
    const PixelFormat *const target = find_pixel_format(to);
    if (!source || !target)
        return nullptr;
    if (target->planes == 3)
        return source->to_i420;
    return source->planes == 3 ? target->from_i420 : nullptr;
}

std::optional<CameraImage> image_in(const CameraFormat &format, const WritablePlanes &planes)
{
    const auto [fourcc, width, height] = format.picture();
    const PixelFormat *const pixels = find_pixel_format(fourcc);
    if (!pixels)
        return std::nullopt;

    CameraImage image{{}, {}, static_cast<int>(width), static_cast<int>(height)};
    std::span<std::byte> rest;
    for (unsigned plane = 0; plane < pixels->planes; plane++) {
        const std::size_t divisor = plane == 0 ? 1 : pixels->planes - 1;
        const std::size_t rows = plane == 0 ? height : height / 2;
        // A plane that the layout leaves out follows the one before, by V4L2's rules.
        std::size_t stride = format.layout.plane_stride[0] / divisor;
        if (plane < format.layout.num_planes) {
            stride = format.layout.plane_stride[plane];
            rest = planes.at(plane);
        }
        if (stride < std::size_t{width} * pixels->bytes_per_pixel / divisor ||
            rest.size() < stride * rows)
            return std::nullopt;

        const unsigned index = pixels->v_before_u && plane != 0 ? 3 - plane : plane;
        image.planes.at(index) = reinterpret_cast<std::uint8_t *>(rest.data());
        image.strides.at(index) = static_cast<int>(stride);
        rest = rest.subspan(stride * rows);
    }
    return image;
}

I420Buffer::I420Buffer(int width, int height)
    : image_{{}, {aligned(width), aligned(width / 2), aligned(width / 2)}, width, height}
{
    const auto luma = static_cast<std::size_t>(image_.strides[0]) * height;
    const auto chroma = static_cast<std::size_t>(image_.strides[1]) * (height / 2);
    bytes_.resize(luma + 2 * chroma);
    image_.planes = {bytes_.data(), &bytes_[luma], &bytes_[luma + chroma]};
}

int crop_and_scale(const CameraImage &from, const CameraImage &to)
{
    // All in pairs of pixels, which share their colour.
    const std::int64_t columns = from.width / 2, rows = from.height / 2;
    const auto kept_columns = std::clamp<std::int64_t>(rows * to.width / to.height, 1, columns);
    const auto kept_rows = std::clamp<std::int64_t>(columns * to.height / to.width, 1, rows);
    const std::int64_t left = (columns - kept_columns) / 2, top = (rows - kept_rows) / 2;

    CameraImage middle = from;
    for (unsigned plane = 0; plane < 3; plane++)
        middle.planes.at(plane) += (top * from.strides.at(plane) + left) * (plane == 0 ? 2 : 1);
    return std::apply(libyuv::I420Scale,
                      std::tuple_cat(arguments_for<3>(middle),
                                     std::tuple(int(2 * kept_columns), int(2 * kept_rows)),
                                     arguments_for<3>(to),
                                     std::tuple(to.width, to.height, libyuv::kFilterBox)));
}

void convert_range(const I420Buffer &from, const I420Buffer &to, bool to_full_range)
{
    const CameraImage &source = from.image(), &target = to.image();
    map_range(source.planes[0], target.planes[0], source.strides[0] * source.height,
              to_full_range ? luma_to_full : luma_to_limited);
    // V follows U.
    map_range(source.planes[1], target.planes[1], source.strides[1] * source.height,
              to_full_range ? chroma_to_full : chroma_to_limited);
}

} // namespace transom::backend
