// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "core-cxx/compose/placement.hpp"

namespace transom::compose {

// Delivers one layer's part of a tile of the screen, row by row, in the working format.
class Sampler {
public:
    static constexpr std::int32_t max_line_pixels = 4096;
    static constexpr std::int32_t max_resampled_columns = 1024;

    // Each has room for a tile's columns, but for the line, which all samplers share.
    struct Buffers {
        Byte *line;
        std::uint16_t *offsets;
        PairWeights *weights;
        WidePixel *kept[2];
    };

    void bind(const transom_layer &layer, const Routines &routines, const Buffers &buffers);

    std::int32_t max_columns() const;
    void start_tile(const Rect &tile);

    // The row is written to out, each byte once, unless it already is in memory elsewhere.
    const Byte *row(std::int32_t y, Byte *out);

    // The layer's own pixel, if the screen shows them unchanged and in order. Otherwise null.
    const Byte *untouched_pixel(std::int32_t x, std::int32_t y) const;

    const transom_layer &layer() const { return *layer_; }
    Format format() const { return format_; }
    bool yields_opaque_pixels() const;

private:
    enum class Method : std::uint8_t { direct, nearest, bilinear };

    const Byte *read_line(std::int32_t line, Byte *out) const;
    const Byte *nearest_line(std::int32_t line);
    const WidePixel *stretched_line(std::int32_t line);

    const transom_layer *layer_ = nullptr;
    const Routines *routines_ = nullptr;
    Buffers buffers_{};
    Placement placement_;
    Format format_{};
    Method method_{};
    bool premultiplies_ = false;

    std::size_t columns_ = 0;
    Interval run_{};                  // the part of each line that the tile needs
    std::int32_t kept_lines_[2] = {}; // which lines buffers_.kept hold
};

} // namespace transom::compose
