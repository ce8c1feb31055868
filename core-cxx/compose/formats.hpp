// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "core-cxx/base/fourcc.hpp"
#include "core-cxx/compose/geometry.hpp"

namespace transom::compose {

// Indexes the tables of formats and of routines. The targets come first.
enum class Format : std::uint8_t {
    xrgb8888,
    argb8888,
    xbgr8888,
    abgr8888,
    rgb565,
    xrgb2101010,
    nv12,
    yuyv,
    rgb888,
    uyvy,
    yuv420,
};

struct FormatInfo {
    std::uint32_t fourcc;
    std::uint8_t bytes[TRANSOM_MAX_PLANES]; // of a pixel, or in later planes of a block
    bool has_alpha = false;
    std::uint8_t block_width = 1; // the pixels that share their chroma
    std::uint8_t block_height = 1;
};

inline constexpr FormatInfo formats[TRANSOM_SOURCE_FORMATS] = {
    {.fourcc = fourcc("XR24"), .bytes = {4}},
    {.fourcc = fourcc("AR24"), .bytes = {4}, .has_alpha = true},
    {.fourcc = fourcc("XB24"), .bytes = {4}},
    {.fourcc = fourcc("AB24"), .bytes = {4}, .has_alpha = true},
    {.fourcc = fourcc("RG16"), .bytes = {2}},
    {.fourcc = fourcc("XR30"), .bytes = {4}},
    {.fourcc = fourcc("NV12"), .bytes = {1, 2}, .block_width = 2, .block_height = 2},
    {.fourcc = fourcc("YUYV"), .bytes = {2}, .block_width = 2},
    {.fourcc = fourcc("RG24"), .bytes = {3}},
    {.fourcc = fourcc("UYVY"), .bytes = {2}, .block_width = 2},
    {.fourcc = fourcc("YU12"), .bytes = {1, 1, 1}, .block_width = 2, .block_height = 2},
};

constexpr std::size_t index(Format format)
{
    return static_cast<std::size_t>(format);
}

constexpr const FormatInfo &info(Format format)
{
    return formats[index(format)];
}

constexpr std::optional<Format> find_format(std::uint32_t code)
{
    for (std::size_t i = 0; i < TRANSOM_SOURCE_FORMATS; i++)
        if (formats[i].fourcc == code)
            return static_cast<Format>(i);
    return std::nullopt;
}

// For a code that has passed its check.
constexpr Format format_of(std::uint32_t code)
{
    return find_format(code).value_or(Format::xrgb8888);
}

constexpr bool is_yuv(Format format)
{
    return info(format).block_width > 1;
}

constexpr bool is_packed_yuv(Format format)
{
    return is_yuv(format) && info(format).bytes[1] == 0;
}

// Whether the colours lie as they do in the rows that the compositor works on.
constexpr bool is_working_format(Format format)
{
    return format == Format::xrgb8888 || format == Format::argb8888;
}

// The whole blocks of an image that a rectangle touches. Those at an odd edge are cut short.
constexpr Rect whole_blocks(const Rect &rect, Format format, const Rect &image)
{
    const Rect inside = intersection(rect, image);
    const std::int32_t x_mask = info(format).block_width - 1;
    const std::int32_t y_mask = info(format).block_height - 1;

    if (is_empty(inside))
        return {};
    return intersection(image, {inside.x1 & ~x_mask, inside.y1 & ~y_mask,
                                (inside.x2 + x_mask) & ~x_mask, (inside.y2 + y_mask) & ~y_mask});
}

inline std::uint8_t *row_address(const transom_plane &plane, std::uint32_t row)
{
    return static_cast<std::uint8_t *>(plane.data) + std::size_t{row} * plane.pitch;
}

constexpr bool holds(const transom_plane &plane, std::uint32_t row_bytes, std::uint32_t rows)
{
    return plane.pitch >= row_bytes &&
           plane.size >= std::uint64_t{plane.pitch} * (rows - 1) + row_bytes;
}

} // namespace transom::compose
