// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The loops over pixels, one table for each instruction set. They work on rows of ARGB8888 with
// premultiplied colour, at any alignment. None reads its output unless that is also an input.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core-cxx/compose/formats.hpp"
#include "core-cxx/compose/yuv.hpp"

namespace transom::compose {

using Byte = std::uint8_t;

constexpr std::size_t pixel_bytes = 4;
constexpr std::uint32_t alpha_mask = 0xff000000;

// Bilinear weights have seven bits, as pixman's do.
constexpr int weight_bits = 7;
constexpr int weight_one = 1 << weight_bits;

// Where a routine writes. Streaming asks it to bypass the caches if it can, which saves reading
// each line of a large target only to overwrite it. finish_streaming() must follow.
struct Output {
    Byte *bytes;
    bool streaming = false;
};

struct SourceRow {
    const Byte *planes[TRANSOM_MAX_PLANES];
    const YuvToRgb *matrix;
    std::size_t whole_pairs; // of a packed YUV row: how many have all four of their bytes
};

// For each channel, the weights of a pixel and of the next one.
struct PairWeights {
    std::uint8_t channels[4][2];
};

// A pixel filtered in one direction, not yet rounded: (value - 128) * weight_one.
struct WidePixel {
    std::int16_t channels[4];
};

// Two rows, and where their luma and the chroma that they share go.
struct Nv12Rows {
    const Byte *pixels[2];
    Byte *luma[2]; // the second is null below the last row of an odd height
    Byte *chroma;
};

enum class Blend : std::uint8_t {
    over,       // by the pixels' alpha
    faded_over, // by the pixels' and the layer's
    cross_fade, // by the layer's
};

using UnpackRow = void(Output out, const SourceRow &row, std::size_t x, std::size_t count);
using ConvertRow = void(Output out, const Byte *in, std::size_t count);
using BlendRow = void(Output out, const Byte *below, const Byte *above, std::uint8_t alpha,
                      std::size_t count);

struct Routines {
    UnpackRow *unpack[TRANSOM_SOURCE_FORMATS]; // by Format; X bits stay as they are
    ConvertRow *pack[index(Format::nv12)];     // by Format; the result is opaque
    void (*pack_nv12)(const Nv12Rows &rows, const RgbToYuv &matrix, std::size_t x,
                      std::size_t count);
    void (*pack_yuyv)(Byte *out, const Byte *in, const RgbToYuv &matrix, std::size_t count);
    ConvertRow *premultiply;
    BlendRow *blend[3]; // by Blend; the result is opaque

    // The two halves of bilinear filtering: along a line, then between two lines.
    void (*stretch)(WidePixel *out, const Byte *line, const std::uint16_t *offsets,
                    const PairWeights *weights, std::size_t count);
    void (*mix)(Output out, const WidePixel *first, const WidePixel *second, int second_weight,
                std::size_t count);
};

// The scalar routines define the results. The others match them, and leave them the odd pixels.
extern const Routines scalar_routines;
extern const Routines sse2_routines;
extern const Routines avx2_routines;
extern const Routines neon_routines;

const Routines &routines_for(transom_isa isa);

// What vector registers do not speed up.
SourceRow source_row(const transom_image &image, Format format, std::uint32_t y);
void unpack_column(Byte *out, const transom_image &image, Format format, std::uint32_t x,
                   std::uint32_t y, std::size_t count);
void gather(Byte *out, const Byte *line, const std::uint16_t *offsets, std::size_t count);
void apply_gamma(Byte *out, const Byte *in, const transom_gamma &gamma, std::size_t count);
void finish_streaming();
void fill_black(Byte *out, std::size_t count);
void copy_bytes(Byte *out, const Byte *in, std::size_t size);

} // namespace transom::compose
