// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/camera/converter.hpp"

#include <algorithm>
#include <cstring>

#include <libyuv.h>
#include <linux/videodev2.h>

#include "backend/camera/jpeg_encoder.hpp"

namespace transom::backend {

namespace {

constexpr std::uint32_t max_side = 16384;
constexpr int jpeg_quality = 85;

bool same_rows(const CameraFormat &one, const CameraFormat &other)
{
    return one.picture() == other.picture() && one.layout.num_planes == other.layout.num_planes &&
           std::ranges::equal(one.layout.plane_stride, other.layout.plane_stride);
}

FrameWriter write_image(const CameraImage &from, Conversion convert, const CameraFormat &target)
{
    return [from, convert, &target](const WritablePlanes &planes) -> std::uint32_t {
        const auto to = image_in(target, planes);
        return to && convert(from, *to) == 0 ? target.layout.size : 0;
    };
}

// libjpeg reads whole blocks, so the last row and column are repeated to fill them.
void compress(const I420Buffer &buffer, std::vector<std::uint8_t> &jpeg)
{
    const CameraImage &image = buffer.image();
    JpegEncoder encoder(image.width, image.height, jpeg);
    jpeg_set_quality(encoder.get(), jpeg_quality, TRUE);
    encoder.get()->raw_data_in = TRUE;
    jpeg_start_compress(encoder.get(), TRUE);

    constexpr int band = 2 * DCTSIZE;
    std::array<std::array<JSAMPROW, band>, 3> rows{};
    std::array<JSAMPARRAY, 3> planes{rows[0].data(), rows[1].data(), rows[2].data()};
    for (int top = 0; top < image.height; top += band) {
        for (unsigned plane = 0; plane < 3; plane++) {
            const int shift = plane == 0 ? 0 : 1;
            const int width = image.width >> shift;
            for (int row = 0; row < band >> shift; row++) {
                const std::ptrdiff_t y = std::min(top + (row << shift), image.height - 1) >> shift;
                JSAMPROW start = image.planes.at(plane) + y * image.strides.at(plane);
                std::fill_n(start + width, -width & (DCTSIZE - 1), start[width - 1]);
                rows.at(plane).at(row) = start;
            }
        }
        jpeg_write_raw_data(encoder.get(), planes.data(), band);
    }
    jpeg_finish_compress(encoder.get());
}

} // namespace

bool is_jpeg(std::uint32_t fourcc)
{
    return fourcc == V4L2_PIX_FMT_MJPEG || fourcc == V4L2_PIX_FMT_JPEG;
}

bool is_convertible(CameraPicture picture)
{
    const auto fits = [](std::uint32_t side) { return side && side % 2 == 0 && side <= max_side; };
    return (is_jpeg(picture.fourcc) || find_pixel_format(picture.fourcc)) && fits(picture.width) &&
           fits(picture.height);
}

bool can_serve(const CameraFormat &camera, const CameraFormat &guest)
{
    return same_rows(camera, guest) ||
           (is_convertible(camera.picture()) && is_convertible(guest.picture()));
}

void FrameConverter::set_frame(const CameraFormat &format, const CameraFrame &frame)
{
    format_ = &format;
    frame_ = &frame;
    frame_number_++;
}

bool FrameConverter::only_copies(const CameraFormat &target) const
{
    return same_rows(*format_, target) &&
           (shape_of(*format_) == shape_of(target) || !is_convertible(target.picture()));
}

FrameWriter FrameConverter::prepare(const CameraFormat &target)
{
    if (only_copies(target))
        return prepare_copy(target);
    if (!can_serve(*format_, target))
        return {};
    const std::uint32_t fourcc = target.config.pixel_format;
    if (is_jpeg(fourcc))
        return prepare_jpeg(target);

    const Conversion direct = find_direct_conversion(format_->config.pixel_format, fourcc);
    if (direct && shape_of(*format_) == shape_of(target)) {
        const auto from = source_image();
        return from ? write_image(*from, direct, target) : nullptr;
    }
    const Stage *const from = stage(shape_of(target));
    return from ? write_image(from->buffer.image(), find_pixel_format(fourcc)->from_i420, target)
                : nullptr;
}

FrameConverter::Shape FrameConverter::shape_of(const CameraFormat &format)
{
    // libyuv takes RGB to and from limited range.
    const PixelFormat *const pixels = find_pixel_format(format.config.pixel_format);
    const bool full_range = !pixels || (!pixels->is_rgb() && format.config.quantization ==
                                                                 XENCAMERA_QUANTIZATION_FULL_RANGE);
    return {format.config.width, format.config.height, full_range};
}

std::optional<CameraImage> FrameConverter::source_image() const
{
    // A CameraImage serves for both ends of a conversion. This one is only read.
    WritablePlanes planes;
    std::ranges::transform(frame_->planes, planes.begin(), [](std::span<const std::byte> plane) {
        return std::span(const_cast<std::byte *>(plane.data()), plane.size());
    });
    return image_in(*format_, planes);
}

FrameWriter FrameConverter::prepare_copy(const CameraFormat &target) const
{
    // Raw planes can lose their padding, but a compressed frame is of no use without its end.
    if (target.layout.plane_stride[0] == 0 &&
        frame_->planes[0].size() > target.layout.plane_size[0])
        return {};
    return [frame = frame_](const WritablePlanes &planes) {
        std::uint32_t used = 0;
        for (std::size_t plane = 0; plane < planes.size(); plane++) {
            const std::size_t bytes = std::min(frame->planes[plane].size(), planes[plane].size());
            std::copy_n(frame->planes[plane].data(), bytes, planes[plane].data());
            used += bytes;
        }
        return used;
    };
}

FrameWriter FrameConverter::prepare_jpeg(const CameraFormat &target)
{
    Stage *const from = stage(shape_of(target));
    if (!from)
        return {};
    if (from->jpeg_frame != frame_number_) {
        compress(from->buffer, from->jpeg);
        from->jpeg_frame = frame_number_;
    }
    if (from->jpeg.size() > target.layout.plane_size[0])
        return {};
    return [&jpeg = from->jpeg](const WritablePlanes &planes) {
        std::memcpy(planes[0].data(), jpeg.data(), jpeg.size());
        return static_cast<std::uint32_t>(jpeg.size());
    };
}

FrameConverter::Stage *FrameConverter::stage(Shape shape)
{
    Stage &found = stages_.try_emplace(shape, shape).first->second;
    if (found.frame != frame_number_) {
        found.intact = fill(found.buffer, shape);
        found.frame = frame_number_;
    }
    return found.intact ? &found : nullptr;
}

// First decoded, then scaled, then brought into the other range.
bool FrameConverter::fill(const I420Buffer &buffer, Shape shape)
{
    const Shape decoded = shape_of(*format_);
    if (shape == decoded)
        return decode(buffer.image());
    if (shape.full_range == decoded.full_range) {
        const Stage *const from = stage(decoded);
        return from && crop_and_scale(from->buffer.image(), buffer.image()) == 0;
    }
    const Stage *const from = stage({shape.width, shape.height, decoded.full_range});
    if (from)
        convert_range(from->buffer, buffer, shape.full_range);
    return from != nullptr;
}

bool FrameConverter::decode(const CameraImage &to) const
{
    if (is_jpeg(format_->config.pixel_format)) {
        const auto jpeg = frame_->planes[0];
        return libyuv::MJPGToI420(reinterpret_cast<const std::uint8_t *>(jpeg.data()), jpeg.size(),
                                  to.planes[0], to.strides[0], to.planes[1], to.strides[1],
                                  to.planes[2], to.strides[2], to.width, to.height, to.width,
                                  to.height) == 0;
    }
    const auto from = source_image();
    return from && find_pixel_format(format_->config.pixel_format)->to_i420(*from, to) == 0;
}

} // namespace transom::backend
