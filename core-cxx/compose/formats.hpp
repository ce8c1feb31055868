// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "core-cxx/base/fourcc.hpp"
#include "core-cxx/compose/geometry.hpp"

namespace transom::compose {

// Indexes the tables of formats and of routines. The targets come first, and of those RGB.
enum class Format : std::uint8_t {
    xrgb8888,
    argb8888,
    xbgr8888,
    abgr8888,
    rgb565,
    xrgb2101010,
    xrgb16161616,
    argb16161616,
    nv12,
    yuyv,
    bgra8888,
    rgba8888,
    rgb888,
    bgr888,
    bgr565,
    xbgr16161616,
    abgr16161616,
    r1,
    r2,
    r4,
    r8,
    uyvy,
    nv21,
    nv16,
    nv61,
    nv24,
    nv42,
    yuv420,
    yvu420,
    yuv422,
    yvu422,
    yuv444,
    yvu444,
    p010,
    p012,
    p016,
};

enum class Model : std::uint8_t { rgb, grey, yuv };

// A channel within a little-endian pixel.
struct Field {
    std::uint8_t shift, bits;
};

struct Block {
    std::uint8_t width, height;
};

struct FormatInfo {
    std::uint32_t fourcc;
    std::uint8_t bytes[TRANSOM_MAX_PLANES]; // of a pixel, or in later planes of a block
    Model model;
    std::uint8_t depth;     // the most bits in a channel
    Field channels[4] = {}; // of RGB: blue, green, red, alpha
    Block block = {1, 1};   // the pixels that share their chroma
    bool swapped = false;   // V comes before U or, in a packed format, chroma before luma
};

consteval FormatInfo rgb(const char (&code)[5], std::uint8_t bytes, Field red, Field green,
                         Field blue, Field alpha = {})
{
    return {fourcc(code), {bytes}, Model::rgb, green.bits, {blue, green, red, alpha}};
}

// Pixels of less than a byte start at its top.
consteval FormatInfo grey(const char (&code)[5], std::uint8_t depth)
{
    return {fourcc(code), {1}, Model::grey, depth};
}

enum class Order : bool { usual, swapped };

// Samples of more than 8 bits lie at the top of 16.
consteval FormatInfo yuv(const char (&code)[5], int planes, Block block, Order order = Order::usual,
                         std::uint8_t depth = 8)
{
    const std::uint8_t one = depth > 8 ? 2 : 1, two = 2 * one, none = 0;
    const std::uint8_t bytes[][TRANSOM_MAX_PLANES] = {{two, none}, {one, two}, {one, one, one}};
    const std::uint8_t *const own = bytes[planes - 1];

    return {fourcc(code), {own[0], own[1], own[2]}, Model::yuv, depth, {},
            block,        order == Order::swapped};
}

inline constexpr FormatInfo formats[TRANSOM_SOURCE_FORMATS] = {
    rgb("XR24", 4, {16, 8}, {8, 8}, {0, 8}),
    rgb("AR24", 4, {16, 8}, {8, 8}, {0, 8}, {24, 8}),
    rgb("XB24", 4, {0, 8}, {8, 8}, {16, 8}),
    rgb("AB24", 4, {0, 8}, {8, 8}, {16, 8}, {24, 8}),
    rgb("RG16", 2, {11, 5}, {5, 6}, {0, 5}),
    rgb("XR30", 4, {20, 10}, {10, 10}, {0, 10}),
    rgb("XR48", 8, {32, 16}, {16, 16}, {0, 16}),
    rgb("AR48", 8, {32, 16}, {16, 16}, {0, 16}, {48, 16}),
    yuv("NV12", 2, {2, 2}),
    yuv("YUYV", 1, {2, 1}),
    rgb("BA24", 4, {8, 8}, {16, 8}, {24, 8}, {0, 8}),
    rgb("RA24", 4, {24, 8}, {16, 8}, {8, 8}, {0, 8}),
    rgb("RG24", 3, {16, 8}, {8, 8}, {0, 8}),
    rgb("BG24", 3, {0, 8}, {8, 8}, {16, 8}),
    rgb("BG16", 2, {0, 5}, {5, 6}, {11, 5}),
    rgb("XB48", 8, {0, 16}, {16, 16}, {32, 16}),
    rgb("AB48", 8, {0, 16}, {16, 16}, {32, 16}, {48, 16}),
    grey("R1  ", 1),
    grey("R2  ", 2),
    grey("R4  ", 4),
    grey("R8  ", 8),
    yuv("UYVY", 1, {2, 1}, Order::swapped),
    yuv("NV21", 2, {2, 2}, Order::swapped),
    yuv("NV16", 2, {2, 1}),
    yuv("NV61", 2, {2, 1}, Order::swapped),
    yuv("NV24", 2, {1, 1}),
    yuv("NV42", 2, {1, 1}, Order::swapped),
    yuv("YU12", 3, {2, 2}),
    yuv("YV12", 3, {2, 2}, Order::swapped),
    yuv("YU16", 3, {2, 1}),
    yuv("YV16", 3, {2, 1}, Order::swapped),
    yuv("YU24", 3, {1, 1}),
    yuv("YV24", 3, {1, 1}, Order::swapped),
    yuv("P010", 2, {2, 2}, Order::usual, 10),
    yuv("P012", 2, {2, 2}, Order::usual, 12),
    yuv("P016", 2, {2, 2}, Order::usual, 16),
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

constexpr bool has_alpha(Format format)
{
    return info(format).channels[3].bits != 0;
}

constexpr bool is_deep(Format format)
{
    return info(format).depth > 8;
}

constexpr bool is_yuv(Format format)
{
    return info(format).model == Model::yuv;
}

constexpr bool is_packed_yuv(Format format)
{
    return is_yuv(format) && info(format).bytes[1] == 0;
}

constexpr bool is_planar_yuv(Format format)
{
    return info(format).bytes[2] != 0;
}

// The first format whose rows are read as this one's are. source_row() has dealt with the height
// of a block, and with the order of separate planes.
constexpr Format row_format(Format format)
{
    const FormatInfo &own = info(format);

    for (std::size_t i = 0; is_yuv(format) && i < index(format); i++) {
        const FormatInfo &other = formats[i];
        if (other.model == Model::yuv && other.depth == own.depth &&
            other.bytes[1] == own.bytes[1] && other.block.width == own.block.width &&
            other.swapped == (own.swapped && !is_planar_yuv(format)))
            return static_cast<Format>(i);
    }
    return format;
}

// The bytes that so many pixels take in a row of one plane.
constexpr std::uint32_t row_bytes(Format format, std::size_t plane, std::uint32_t pixels)
{
    const FormatInfo &own = info(format);

    if (own.model == Model::grey)
        return plane == 0 ? (pixels * own.depth + 7) / 8 : 0;
    return (plane > 0 && own.block.width == 2 ? (pixels + 1) / 2 : pixels) * own.bytes[plane];
}

constexpr std::uint32_t plane_rows(Format format, std::size_t plane, std::uint32_t height)
{
    return plane > 0 && info(format).block.height == 2 ? (height + 1) / 2 : height;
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
    const std::int32_t x_mask = info(format).block.width - 1;
    const std::int32_t y_mask = info(format).block.height - 1;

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
