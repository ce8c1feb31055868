// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/camera/format.hpp"

#include <span>

#include "core-cxx/camera/catalog.hpp"

namespace transom::camera {

namespace {

// V4L2's numbers, indexed by Xen's. V4L2 lets no device leave its colour space open: sRGB it is.
constexpr std::uint8_t colorspaces[] = {8, 1, 3, 8, 9, 10, 12};
constexpr std::uint8_t xfer_funcs[] = {0, 1, 2, 3, 5, 6, 7};
constexpr std::uint8_t ycbcr_encs[] = {0, 1, 2, 3, 4, 6, 7};
constexpr std::uint8_t quantizations[] = {0, 1, 2};

std::uint32_t to_v4l2(std::span<const std::uint8_t> table, std::uint32_t number)
{
    return table[number < table.size() ? number : 0];
}

Fraction pixel_aspect(const Config &config)
{
    // camera_be says 1:1 of every picture, and means its pixels.
    const Fraction display = config.displ_asp_ratio;
    if (!is_valid(display) || display.numerator == display.denominator)
        return {1, 1};

    const std::uint64_t tall = std::uint64_t{display.denominator} * config.picture.width;
    const std::uint64_t wide = std::uint64_t{display.numerator} * config.picture.height;
    std::uint64_t common = tall;
    for (std::uint64_t rest = wide; rest != 0;) {
        const std::uint64_t next = common % rest;
        common = rest;
        rest = next;
    }
    if (tall / common > UINT32_MAX || wide / common > UINT32_MAX)
        return {1, 1};
    return {static_cast<std::uint32_t>(tall / common), static_cast<std::uint32_t>(wide / common)};
}

const char *check_pixels(const PixelFormat &pixels, Picture picture, const Layout &layout)
{
    if (layout.num_planes != 1 && layout.num_planes != pixels.planes)
        return "its format has another number of planes";
    for (unsigned plane = 0; plane < layout.num_planes; plane++) {
        const std::uint64_t stride = layout.plane_stride[plane];
        if (stride < pixels.scaled_for(plane, pixels.row_bytes(picture.width)))
            return "a stride is shorter than a row";
        if (stride * pixels.rows_in(plane, picture.height) > layout.plane_size[plane])
            return "a plane is too small for its rows";
    }
    // A backend may describe all planes as one, which then follow V4L2's rules.
    const std::uint64_t whole = image_size(pixels, picture.height, layout.plane_stride[0]);
    if (layout.num_planes == 1 && whole > layout.plane_size[0])
        return "a plane is too small for its rows";
    return whole > max_frame_size ? "it is larger than 256 MiB" : nullptr;
}

} // namespace

std::uint64_t image_size(const PixelFormat &pixels, std::uint32_t height, std::uint64_t stride)
{
    std::uint64_t size = 0;
    for (unsigned plane = 0; plane < pixels.planes; plane++)
        size += pixels.scaled_for(plane, stride) * pixels.rows_in(plane, height);
    return size;
}

const char *check_config(const Config &config)
{
    const Picture picture = config.picture;
    if (picture == Picture{})
        return "it is all zeros, as from a backend with no camera";
    if (picture.width == 0 || picture.height == 0 || picture.width > max_side ||
        picture.height > max_side)
        return "its resolution is out of range";
    return nullptr;
}

const char *check_layout(Picture picture, const Layout &layout)
{
    if (layout.num_planes == 0 || layout.num_planes > max_planes)
        return "it does not have one to four planes";
    if (layout.size > max_frame_size)
        return "it is larger than 256 MiB";

    std::uint64_t total = 0;
    for (unsigned plane = 0; plane < layout.num_planes; plane++) {
        if (layout.plane_size[plane] == 0)
            return "a plane is empty";
        total += layout.plane_size[plane];
    }
    if (total > layout.size)
        return "its planes are larger than the buffer";

    if (const PixelFormat *const pixels = find_pixel_format(picture.fourcc))
        return check_pixels(*pixels, picture, layout);
    if (std::uint64_t{layout.plane_stride[0]} * picture.height > layout.size)
        return "the buffer is too small for its rows";
    return nullptr;
}

Layout guess_layout(Picture picture)
{
    const PixelFormat *const pixels = find_pixel_format(picture.fourcc);
    const std::uint32_t stride = pixels ? pixels->row_bytes(picture.width) : 0;
    const auto size = static_cast<std::uint32_t>(
        pixels ? image_size(*pixels, picture.height, stride) : picture.width * picture.height * 2);
    return {1, {}, size, {size}, {stride}};
}

Format describe(const Config &config, const Layout &layout, bool unpadded)
{
    const Picture picture = config.picture;
    Format format{contiguous_fourcc(picture.fourcc),
                  picture.width,
                  picture.height,
                  layout.plane_stride[0],
                  layout.size,
                  to_v4l2(colorspaces, config.colorspace),
                  to_v4l2(xfer_funcs, config.xfer_func),
                  to_v4l2(ycbcr_encs, config.ycbcr_enc),
                  to_v4l2(quantizations, config.quantization),
                  pixel_aspect(config),
                  config.rate};
    if (const PixelFormat *const pixels = find_pixel_format(picture.fourcc)) {
        if (unpadded)
            format.stride = pixels->row_bytes(picture.width);
        format.size = static_cast<std::uint32_t>(image_size(*pixels, format.height, format.stride));
    }
    return format;
}

bool fits(const Format &format, Picture picture, const Layout &layout)
{
    if (Picture{format.fourcc, format.width, format.height} !=
        Picture{contiguous_fourcc(picture.fourcc), picture.width, picture.height})
        return false;
    // Rows that we understand can be moved, and compressed frames are judged one by one.
    return find_pixel_format(picture.fourcc) || format.stride == layout.plane_stride[0];
}

} // namespace transom::camera
