// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/vnc-server/cursor_shape.hpp"

#include <algorithm>

namespace transom::backend {
namespace {

constexpr std::uint8_t vmware_alpha_cursor = 1;

std::uint32_t alpha_of(std::uint32_t pixel)
{
    return pixel >> 24;
}

// Guests put a small arrow in a large plane, and browsers ignore a cursor above 128x128.
CursorImage without_margins(const CursorImage &image)
{
    Point first = image.hot_spot;
    Point last = image.hot_spot;
    bool blank = true;
    for (std::size_t i = 0; i < image.pixels.size(); i++) {
        if (!alpha_of(image.pixels[i]))
            continue;
        const auto x = static_cast<std::int32_t>(i % image.size.width);
        const auto y = static_cast<std::int32_t>(i / image.size.width);
        first = {std::min(first.x, x), std::min(first.y, y)};
        last = {std::max(last.x, x), std::max(last.y, y)};
        blank = false;
    }
    if (blank)
        return {};

    CursorImage cropped{{static_cast<std::uint32_t>(last.x - first.x + 1),
                         static_cast<std::uint32_t>(last.y - first.y + 1)},
                        {image.hot_spot.x - first.x, image.hot_spot.y - first.y},
                        {}};
    for (std::int32_t y = first.y; y <= last.y; y++)
        for (std::int32_t x = first.x; x <= last.x; x++)
            cropped.pixels.push_back(image.pixels.at(y * image.size.width + x));
    return cropped;
}

std::vector<std::uint32_t> unpremultiplied(std::vector<std::uint32_t> pixels)
{
    for (std::uint32_t &pixel : pixels) {
        const std::uint32_t alpha = alpha_of(pixel);
        std::uint32_t straight = alpha << 24;
        for (unsigned shift = 0; alpha && shift < 24; shift += 8)
            straight |= std::min(((pixel >> shift & 0xff) * 255 + alpha / 2) / alpha, 255U)
                        << shift;
        pixel = straight;
    }
    return pixels;
}

std::string as_rgba(const std::vector<std::uint32_t> &pixels)
{
    std::string bytes;
    for (const std::uint32_t pixel : pixels)
        bytes += big_endian(pixel << 8 | alpha_of(pixel));
    return bytes;
}

std::string opacity_mask(const CursorImage &image)
{
    const std::size_t stride = (image.size.width + 7) / 8;
    std::vector<std::uint8_t> mask(stride * image.size.height);
    for (std::size_t y = 0; y < image.size.height; y++)
        for (std::size_t x = 0; x < image.size.width; x++)
            if (alpha_of(image.pixels[y * image.size.width + x]) >= 0x80)
                mask[y * stride + x / 8] |= 0x80 >> x % 8;
    return {mask.begin(), mask.end()};
}

} // namespace

std::string encode_cursor(const Cursor &cursor, Encoding encoding, const PixelTranslator &translate)
{
    const CursorImage image = cursor.visible ? without_margins(cursor.image) : CursorImage{};
    const std::string header = rectangle_header(
        {image.hot_spot.x, image.hot_spot.y, image.size.width, image.size.height}, encoding);
    switch (encoding) {
    case Encoding::cursor_with_alpha:
        return header + big_endian(static_cast<std::int32_t>(Encoding::raw)) +
               as_rgba(image.pixels);
    case Encoding::vmware_cursor:
        return header + big_endian(vmware_alpha_cursor, std::uint8_t{0}) +
               as_rgba(unpremultiplied(image.pixels));
    default:
        return header + translate(image.size, unpremultiplied(image.pixels)) + opacity_mask(image);
    }
}

} // namespace transom::backend
