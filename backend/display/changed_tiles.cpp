// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/display/changed_tiles.hpp"

#include <algorithm>
#include <cstring>

namespace transom::backend {
namespace {

constexpr std::uint32_t tile_side = 32;

struct Rows {
    Rows(const Image &image, Point origin)
        : stride(pixman_image_get_stride(image.get()) / 4),
          first(pixman_image_get_data(image.get()) + origin.y * stride + origin.x)
    {
    }

    std::uint32_t *operator[](std::uint32_t row) const { return first + row * stride; }

    std::ptrdiff_t stride;
    std::uint32_t *first;
};

bool can_read_in_place(const Image &source, Point origin, Rect area)
{
    return pixman_image_get_format(source.get()) == PIXMAN_x8r8g8b8 && origin.x >= 0 &&
           origin.y >= 0 &&
           origin.x + std::int64_t{area.width} <= pixman_image_get_width(source.get()) &&
           origin.y + std::int64_t{area.height} <= pixman_image_get_height(source.get());
}

// One row of tiles. Each is compared only until its first difference.
void copy_band(const Rows &target, const Rows &source, Rect band, Region &changed)
{
    const std::uint32_t tiles = (band.width + tile_side - 1) / tile_side;
    const auto left_edge = [&](std::uint32_t tile) {
        return std::min(tile * tile_side, band.width);
    };
    std::vector<char> differs(tiles);
    std::uint32_t same = tiles;

    for (std::uint32_t row = 0; row < band.height; row++) {
        if (same && !std::memcmp(target[row], source[row], band.width * 4UL))
            continue;
        for (std::uint32_t tile = 0; same && tile < tiles; tile++) {
            const std::uint32_t x = left_edge(tile);
            if (!differs[tile] &&
                std::memcmp(target[row] + x, source[row] + x, (left_edge(tile + 1) - x) * 4UL)) {
                differs[tile] = true;
                same--;
            }
        }
        std::memcpy(target[row], source[row], band.width * 4UL);
    }

    for (auto run = differs.begin(); run != differs.end();) {
        const auto start = std::find(run, differs.end(), true);
        run = std::find(start, differs.end(), false);
        const std::uint32_t x = left_edge(start - differs.begin());
        changed.add({band.x + static_cast<std::int32_t>(x), band.y,
                     left_edge(run - differs.begin()) - x, band.height});
    }
}

} // namespace

Region copy_changed_tiles(const Image &picture, Rect area, const Image &source, Point origin)
{
    const bool in_place = can_read_in_place(source, origin, area);
    const Size band_size{area.width, std::min(area.height, tile_side)};
    std::vector<std::byte> converted(in_place ? 0 : band_size.picture_bytes());

    Region changed;
    for (std::uint32_t done = 0; done < area.height; done += tile_side) {
        const auto offset = static_cast<std::int32_t>(done);
        const Rect band{area.x, area.y + offset, area.width,
                        std::min(tile_side, area.height - done)};
        const Point from{origin.x, origin.y + offset};
        const Rows target(picture, {band.x, band.y});
        if (in_place) {
            copy_band(target, Rows(source, from), band, changed);
        } else {
            const Image scratch = wrap_picture(band_size, converted.data());
            copy_pixels(scratch, {0, 0, band.width, band.height}, source, from);
            copy_band(target, Rows(scratch, {}), band, changed);
        }
    }
    return changed;
}

} // namespace transom::backend
