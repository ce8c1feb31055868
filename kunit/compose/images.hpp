// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Ways to look at images, for the compositor's tests and its benchmark.
#pragma once

#include "core-cxx/compose/formats.hpp"

// A plane as the two arguments that libyuv takes for it.
#define PLANE(image, n) row_address((image).planes[n], 0), static_cast<int>((image).planes[n].pitch)

namespace transom::compose {

// The bytes of a row, and the rows, of one of an image's planes. Both are 0 if it has no such.
struct PlaneShape {
    PlaneShape(const transom_image &image, std::size_t plane)
        : row_bytes(compose::row_bytes(format_of(image.format), plane, image.width)),
          rows(row_bytes ? plane_rows(format_of(image.format), plane, image.height) : 0)
    {
    }

    std::uint32_t row_bytes, rows;
};

inline bool same_bytes(const transom_image &a, const transom_image &b)
{
    for (std::size_t i = 0; i < TRANSOM_MAX_PLANES && a.planes[i].data; i++)
        if (__builtin_memcmp(a.planes[i].data, b.planes[i].data, a.planes[i].size) != 0)
            return false;
    return true;
}

// Of an image with 32 bits a pixel.
inline std::uint32_t pixel_at(const transom_image &image, std::uint32_t x, std::uint32_t y)
{
    std::uint32_t pixel = 0;
    __builtin_memcpy(&pixel, row_address(image.planes[0], y) + std::size_t{4} * x, 4);
    return pixel;
}

// The whole image, unscaled, in the screen's corner.
inline transom_layer plain_layer(const transom_image &image)
{
    transom_layer layer = {};

    layer.image = image;
    layer.source = rect_of_size(image.width << fixed_shift, image.height << fixed_shift);
    layer.dest = rect_of_size(image.width, image.height);
    layer.rotation = TRANSOM_ROTATE_0;
    layer.alpha = TRANSOM_ALPHA_OPAQUE;
    return layer;
}

} // namespace transom::compose
