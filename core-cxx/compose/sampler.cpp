// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include "core-cxx/compose/sampler.hpp"

namespace transom::compose {

Sampler::Sampler(const transom_layer &layer, const Routines &routines, Shared &shared)
    : lines_(layer, routines, shared.run), routines_(&routines), shared_(&shared)
{
    if (TurnedYuvSampler::suits(layer))
        yuv_.emplace(layer, routines);
}

std::int32_t Sampler::max_rows() const
{
    return yuv_ ? yuv_->max_rows() : std::min(lines_.max_length(), max_turned_rows);
}

bool Sampler::yields_opaque_pixels() const
{
    const Format format = lines_.format();

    return !has_alpha(format) && format != Format::xrgb8888 && format != Format::xbgr8888;
}

void Sampler::start_tile(const Rect &tile, Room &room)
{
    if (!lines_.turned()) {
        lines_.start({tile.x1, tile.x2}, room.tables);
        if (lines_.needs_tables())
            room.tables = room.tables.after(width(tile));
        return;
    }

    turned_ = room.turned;
    room.turned += turned_pitch(width(tile)) * turned_column_bytes;
    if (yuv_)
        return yuv_->start_tile(tile, turned_);

    pitch_ = turned_pitch(width(tile)) * pixel_bytes;
    top_ = tile.y1;
    lines_.start({tile.y1, tile.y2}, room.turning_tables);
    turn_tile(tile);
}

void Sampler::turn_tile(const Rect &tile)
{
    const Byte *group[turned_lines];
    Byte *out = turned_;

    for (std::int32_t x = tile.x1; x < tile.x2; out += turned_lines * pixel_bytes) {
        for (std::size_t i = 0; i < turned_lines; i++, x++) {
            Byte *const own = shared_->lines[i];

            // Columns past the tile's edge are never read, so any line will do for them.
            if (x >= tile.x2) {
                group[i] = group[0];
                continue;
            }
            if (x < layer().dest.x2 - prefetched_columns)
                lines_.prefetch(x + prefetched_columns);
            group[i] = lines_.line(x, {own});
            if (lines_.lends_table())
                group[i] = static_cast<Byte *>(
                    __builtin_memcpy(own, group[i], height(tile) * pixel_bytes));
        }
        routines_->turn(out, pitch_, group, height(tile));
    }
}

} // namespace transom::compose
