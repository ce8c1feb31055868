// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The uncompressed formats that libyuv converts between.
#pragma once

#include "backend/camera/source.hpp"

namespace transom::backend {

// Planes in the order that libyuv takes them: Y, U, V. It owns no memory.
struct CameraImage {
    std::array<std::uint8_t *, 3> planes;
    std::array<int, 3> strides;
    int width;
    int height;
};

// Both images have one size. Returns 0 on success, as libyuv does.
using Conversion = int (*)(const CameraImage &from, const CameraImage &to);

struct PixelFormat {
    std::uint32_t fourcc;
    // Of the first plane. Any others have half of its rows, and together as many bytes in a row.
    std::uint8_t bytes_per_pixel;
    std::uint8_t planes;
    Conversion to_i420;
    Conversion from_i420;
    bool v_before_u = false;

    [[nodiscard]] bool is_rgb() const { return bytes_per_pixel > 2; }
};

const PixelFormat *find_pixel_format(std::uint32_t fourcc);
// Null unless libyuv gets from one to the other in a single pass.
Conversion find_direct_conversion(std::uint32_t from, std::uint32_t to);

// Nothing if the format is not one of these, or the planes are too short for it.
std::optional<CameraImage> image_in(const CameraFormat &format, const WritablePlanes &planes);

// An I420 image with memory of its own, whose rows are padded to a multiple of `row_alignment`.
class I420Buffer : Pinned {
public:
    static constexpr int row_alignment = 64;

    I420Buffer(int width, int height);

    [[nodiscard]] const CameraImage &image() const { return image_; }

private:
    std::vector<std::uint8_t> bytes_;
    CameraImage image_;
};

// Fills `to` with the largest middle part of `from` that has its shape. Both are I420.
int crop_and_scale(const CameraImage &from, const CameraImage &to);
// Between JPEG's 0 to 255 and video's 16 to 235, which libyuv has no call for.
void convert_range(const I420Buffer &from, const I420Buffer &to, bool to_full_range);

} // namespace transom::backend
