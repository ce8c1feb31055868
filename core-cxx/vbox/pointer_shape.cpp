// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/vbox/pointer_shape.hpp"

#include <algorithm>

#include "core-cxx/vbox/protocol.hpp"

namespace transom::vbox {
namespace {

// A host without alpha cursors shows the pixels from here up, and the screen through the rest.
constexpr std::uint32_t opaque_alpha = 0xf0;

std::uint64_t and_mask_pitch(const transom_vbox_cursor &cursor)
{
    return (std::uint64_t{cursor.width} + 7) / 8;
}

std::uint64_t xor_mask_offset(const transom_vbox_cursor &cursor)
{
    return (and_mask_pitch(cursor) * cursor.height + 3) / 4 * 4;
}

std::uint32_t unpremultiply(std::uint32_t pixel)
{
    const std::uint32_t alpha = pixel >> 24;
    if (alpha == 0 || alpha == 0xff)
        return alpha == 0 ? 0 : pixel;

    std::uint32_t straight = alpha << 24;
    for (const int shift : {0, 8, 16}) {
        const std::uint32_t value = pixel >> shift & 0xff;
        straight |= std::min((value * 0xff + alpha / 2) / alpha, 0xffU) << shift;
    }
    return straight;
}

} // namespace

std::uint64_t masks_size(const transom_vbox_cursor &cursor)
{
    return xor_mask_offset(cursor) + std::uint64_t{cursor.width} * cursor.height * bytes_per_pixel;
}

void write_masks(const transom_vbox_cursor &cursor, SharedMemory masks)
{
    std::size_t and_offset = 0;
    std::size_t xor_offset = xor_mask_offset(cursor);

    for (std::size_t y = 0; y < cursor.height; y++) {
        const auto *row = static_cast<const std::byte *>(cursor.pixels) + y * cursor.pitch;
        std::uint8_t transparent = 0;
        for (std::size_t x = 0; x < cursor.width; x++) {
            std::uint32_t pixel = 0;
            __builtin_memcpy(&pixel, row + x * bytes_per_pixel, sizeof(pixel));
            masks.store(xor_offset, unpremultiply(pixel));
            xor_offset += bytes_per_pixel;

            if (pixel >> 24 < opaque_alpha)
                transparent |= 0x80 >> x % 8;
            if (x % 8 == 7 || x + 1 == cursor.width) {
                masks.store(and_offset++, transparent);
                transparent = 0;
            }
        }
    }
}

} // namespace transom::vbox
