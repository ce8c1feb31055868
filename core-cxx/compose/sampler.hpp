// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "core-cxx/compose/transform.hpp"

namespace transom::compose {

// Delivers one layer's part of a tile of the screen, row by row, in the working format.
class Sampler {
public:
    static constexpr std::int32_t max_line_pixels = 4096;

    // What resampling takes, with an element of each for every column of a tile.
    struct Tables {
        Tables after(std::size_t columns) const
        {
            return {offsets + columns, weights + columns, {kept[0] + columns, kept[1] + columns}};
        }

        std::uint16_t *offsets;
        PairWeights *weights;
        WidePixel *kept[2];
    };

    // Samplers may share the line, which has room for max_line_pixels.
    Sampler(const transom_layer &layer, const Routines &routines, Byte *line);

    bool needs_tables() const { return method_ != Method::direct; }
    std::int32_t max_columns() const;
    void start_tile(const Rect &tile, const Tables &tables);

    // The row is written to out, each byte once, unless it already is in memory elsewhere.
    const Byte *row(std::int32_t y, Output out);

    // The layer's own pixel, if the screen shows them unchanged and in order. Otherwise null.
    const Byte *untouched_pixel(std::int32_t x, std::int32_t y) const;

    const transom_layer &layer() const { return *layer_; }
    Format format() const { return format_; }
    bool yields_opaque_pixels() const;

private:
    enum class Method : std::uint8_t { direct, nearest, bilinear };

    const Byte *read_line(std::int32_t line, Output out) const;
    const Byte *nearest_line(std::int32_t line);
    const WidePixel *stretched_line(std::int32_t line);

    const transom_layer *layer_;
    const Routines *routines_;
    Byte *line_;
    Transform transform_;
    Format format_;
    bool premultiplies_;
    Method method_ = Method::direct;

    Tables tables_{};
    std::size_t columns_ = 0;
    Interval run_{};                  // the part of each line that the tile needs
    std::int32_t kept_lines_[2] = {}; // which lines tables_.kept hold
};

} // namespace transom::compose
