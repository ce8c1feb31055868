// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The loops over pixels, one table for each instruction set. They work on rows of ARGB8888 with
// premultiplied colour, at any alignment. None reads its output unless that is also an input.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "core-cxx/compose/formats.hpp"
#include "core-cxx/compose/yuv.hpp"

namespace transom::compose {

using Byte = std::uint8_t;

constexpr std::size_t pixel_bytes = 4;
constexpr std::size_t cache_line = 64;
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
    const Byte *planes[TRANSOM_MAX_PLANES]; // U before V, if each has its own
    const YuvMatrices *matrices;
    std::size_t whole_pairs; // of a packed YUV row: how many have all four of their bytes
};

[[gnu::always_inline]] inline const YuvToRgb &matrix_for(Format format, const SourceRow &row)
{
    return is_deep(format) ? row.matrices->deep_to_rgb : row.matrices->to_rgb;
}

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

// For each channel of the result, the factors of blue, green and red. Adding matrix_rounding,
// which is what vector code can get from an opaque pixel's alpha, rounds the sum.
constexpr int matrix_fraction_bits = 12;
constexpr int matrix_rounding = 255 * 8;

struct ShortMatrix {
    std::int16_t factors[3][3];
};

// Two lines of bytes, to be mixed and rounded. A line that stands alone is both, in equal shares,
// so that either weight fits a signed byte.
struct ByteMix {
    const Byte *first, *second;
    std::uint8_t weights[2];
};

// How many lines turn() and turn_bytes() take at a time.
constexpr std::size_t turned_lines = 8;
constexpr std::size_t turned_byte_lines = 16;

using UnpackRow = void(Output out, const SourceRow &row, std::size_t x, std::size_t count);
using ConvertRow = void(Output out, const Byte *in, std::size_t count);
using BlendRow = void(Output out, const Byte *below, const Byte *above, std::uint8_t alpha,
                      std::size_t count);

constexpr std::size_t rgb_targets = index(Format::nv12);

template <class Pick, std::size_t... i>
constexpr auto by_format(Pick pick, std::index_sequence<i...>)
{
    return std::array { pick.template operator()<row_format(static_cast<Format>(i))>()... };
}

// A table of what `pick` gives for each of the first `count` formats.
template <std::size_t count, class Pick>
constexpr auto by_format(Pick pick)
{
    return by_format(pick, std::make_index_sequence<count>());
}

struct Routines {
    std::array<UnpackRow *, TRANSOM_SOURCE_FORMATS> unpack; // X bits stay as they are
    std::array<ConvertRow *, rgb_targets> pack;             // the result is opaque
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

    ConvertRow *reverse;

    // Makes a column of each of the turned_lines lines.
    void (*turn)(Byte *out, std::size_t pitch, const Byte *const *lines, std::size_t count);

    // The two halves of turning and filtering YUV. The first makes a column of bytes of each of
    // turned_byte_lines mixes. The second converts one mix each of Y, U and V.
    void (*turn_bytes)(Byte *out, std::size_t pitch, const ByteMix *mixes, std::size_t count);
    void (*mix_yuv)(Output out, const ByteMix (&mixes)[3], const YuvToRgb &matrix,
                    std::size_t count);

    void (*multiply)(Output out, const Byte *in, const ShortMatrix &matrix, std::size_t count);
    void (*copy)(Output out, const Byte *in, std::size_t size);
};

// The scalar routines define the results. The others match them, and leave them the odd pixels.
extern const Routines scalar_routines;
extern const Routines sse2_routines;
extern const Routines avx2_routines;
extern const Routines neon_routines;

const Routines &routines_for(transom_isa isa);

// What vector registers do not speed up.
SourceRow source_row(const transom_image &image, Format format, std::uint32_t y);
void gather(Byte *out, const Byte *line, const std::uint16_t *offsets, std::size_t count);
void finish_streaming();
void fill_black(Byte *out, std::size_t count);
void copy_bytes(Byte *out, const Byte *in, std::size_t size);

[[gnu::always_inline]] inline void prefetch_bytes(const Byte *start, std::size_t size)
{
    for (std::size_t at = 0; at < size; at += cache_line)
        __builtin_prefetch(start + at);
    __builtin_prefetch(start + size - 1);
}

} // namespace transom::compose
