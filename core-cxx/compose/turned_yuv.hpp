// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "core-cxx/compose/transform.hpp"
#include "core-cxx/compose/turned_tile.hpp"

namespace transom::compose {

// Delivers a turned YUV layer. It filters before it converts: between the image's rows, and after
// turning between what were its columns. So each step works on whole lines of bytes.
class TurnedYuvSampler {
public:
    static bool suits(const transom_layer &layer);

    TurnedYuvSampler(const transom_layer &layer, const Routines &routines);

    std::int32_t max_rows() const;
    void start_tile(const Rect &tile, Byte *lines);
    void row(std::int32_t y, Output out) const;

private:
    // Where the line of Y, U or V is for a column of the image.
    struct Channel {
        const Byte *line_for(std::int32_t x) const { return lines + ((x >> shift) - first) * step; }

        const Byte *lines;
        std::int32_t shift, first;
        std::size_t step;
    };

    void turn_plane(Byte *out, std::size_t plane, Interval bytes, const Rect &tile) const;

    const transom_layer *layer_;
    const Routines *routines_;
    const FormatInfo *format_;
    Transform transform_;
    Channel channels_[3] = {};
    std::size_t columns_ = 0;
};

} // namespace transom::compose
