// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "core-cxx/compose/line_sampler.hpp"
#include "core-cxx/compose/turned_yuv.hpp"

namespace transom::compose {

// Delivers one layer's part of a tile of the screen, row by row, in the working format.
class Sampler {
public:
    // What all samplers share.
    struct Shared {
        Byte run[LineSampler::max_run_pixels * pixel_bytes];
        Byte lines[turned_lines][max_turned_rows * pixel_bytes];
        Byte turned[turned_pitch(max_turned_columns) * turned_column_bytes];
    };

    // What is left for the further layers of a tile.
    struct Room {
        LineSampler::Tables tables;
        Byte *turned;
        LineSampler::Tables turning_tables; // for max_turned_rows, and free again at once
    };

    Sampler(const transom_layer &layer, const Routines &routines, Shared &shared);

    const LineSampler &lines() const { return lines_; }
    const transom_layer &layer() const { return lines_.layer(); }
    bool yields_opaque_pixels() const;

    // Of a turned layer's tile.
    std::int32_t max_rows() const;

    void start_tile(const Rect &tile, Room &room);

    // The row is written to out, unless it already is in memory elsewhere.
    const Byte *row(std::int32_t y, Output out)
    {
        if (!lines_.turned())
            return lines_.line(y, out);
        if (!yuv_)
            return turned_ + (y - top_) * pitch_;
        yuv_->row(y, out);
        return out.bytes;
    }

private:
    void turn_tile(const Rect &tile);

    LineSampler lines_;
    std::optional<TurnedYuvSampler> yuv_;
    const Routines *routines_;
    Shared *shared_;
    Byte *turned_ = nullptr;
    std::size_t pitch_ = 0;
    std::int32_t top_ = 0;
};

} // namespace transom::compose
