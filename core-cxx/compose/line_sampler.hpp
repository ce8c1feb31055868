// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "core-cxx/compose/transform.hpp"

namespace transom::compose {

// Delivers a layer scaled and reflected but not turned, line by line, in the working format.
// A line runs along the image's rows: it is a row of the screen, or of a turned layer a column.
class LineSampler {
public:
    static constexpr std::int32_t max_run_pixels = 4096;

    // What resampling takes, with an element of each for every pixel of a line.
    struct Tables {
        Tables after(std::size_t length) const
        {
            return {offsets + length, weights + length, {kept[0] + length, kept[1] + length}};
        }

        std::uint16_t *offsets;
        PairWeights *weights;
        WidePixel *kept[2];
    };

    // Samplers may share the buffer, which has room for max_run_pixels.
    LineSampler(const transom_layer &layer, const Routines &routines, Byte *buffer);

    bool needs_tables() const { return method_ == Method::nearest || method_ == Method::bilinear; }
    std::int32_t max_length() const;

    // Chooses the part of each line, in the screen's coordinates.
    void start(Interval part, const Tables &tables);

    // The line is written to out, unless it already is in memory elsewhere. If that is a table,
    // it lasts only until the next call.
    const Byte *line(std::int32_t place, Output out);
    bool lends_table() const { return method_ == Method::nearest; }

    // Asks the CPU for what a line will read.
    void prefetch(std::int32_t place) const;

    // The layer's own pixel, if the screen shows them unchanged and in order. Otherwise null.
    const Byte *untouched_pixel(std::int32_t x, std::int32_t y) const;

    const transom_layer &layer() const { return *layer_; }
    Format format() const { return format_; }
    bool turned() const { return transform_.transposed; }

private:
    enum class Method : std::uint8_t { direct, reversed, nearest, bilinear };

    const Axis &along_rows() const { return turned() ? transform_.across : transform_.along; }
    const Axis &down_columns() const { return turned() ? transform_.along : transform_.across; }

    const Byte *read_row(std::int32_t row, Output out) const;
    const Byte *nearest_row(std::int32_t row);
    const WidePixel *stretched_row(std::int32_t row);

    const transom_layer *layer_;
    const Routines *routines_;
    Byte *buffer_;
    Format format_;
    Transform transform_;
    bool premultiplies_;
    Method method_ = Method::direct;

    Tables tables_{};
    std::size_t length_ = 0;
    Interval run_{};                 // the part of each of the image's rows that is needed
    std::int32_t kept_rows_[2] = {}; // which rows tables_.kept hold
};

} // namespace transom::compose
