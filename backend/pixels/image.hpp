// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <cstddef>
#include <memory>
#include <pixman.h>

#include "backend/pixels/placement.hpp"

namespace transom::backend {

using Image = std::unique_ptr<pixman_image_t, pixman_bool_t (*)(pixman_image_t *)>;

// Does not own the pixels. `stride` is a multiple of 4.
Image wrap_pixels(pixman_format_code_t format, Size size, std::byte *pixels, std::size_t stride);

// A picture is XRGB8888 without padding.
inline Image wrap_picture(Size size, std::byte *pixels)
{
    return wrap_pixels(PIXMAN_x8r8g8b8, size, pixels, std::size_t{size.width} * 4);
}

// Fills `area` of the target from `origin` in the source. What that does not cover is black.
void copy_pixels(const Image &target, Rect area, const Image &source, Point origin);
// Fills `area` of a frame, which is within the placement's, from a picture that begins at `origin`
// in the source.
void place_pixels(const Image &frame, Rect area, const Image &source, Point origin,
                  const Placement &placement);
void fill_with_black(const Image &target, Rect area);

} // namespace transom::backend
