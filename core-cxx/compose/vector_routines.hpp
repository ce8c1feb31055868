// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The vector routines, written once. A vector_*.cpp file defines these operations for its
// instruction set, then includes this:
//
//   zip_bytes to zip_qwords            interleave two vectors' elements
//   unzip_bytes, unzip_dwords          the even and the odd elements of two vectors
//   narrow_unsigned, narrow_signed     signed words to bytes, saturating
//   narrow_dwords                      signed dwords to signed words, saturating
//   dot_word_pairs                     signed times signed words, neighbours added
//   sum_word_pairs                     adds neighbouring words of two vectors; no sum overflows
//   dot_byte_pairs                     unsigned times signed bytes, neighbours added
//   multiply_high, multiply_high_signed   the upper word of each product
//   shift_rounded                      drops weight_bits from words that are not negative
//   add_bytes_saturated, average_bytes
//   zip_pixel_pairs                    interleaves the bytes of each qword's two pixels
//   stream                             stores, aligned, past the caches if there is a way
//   load_widened                       half a vector of bytes, as words
//
// What moves elements does so within 16-byte halves, as AVX2 does. Dealing the input's elements
// to the halves in turn before widening, or collecting them after narrowing, keeps the pixels in
// order. With one half, both do nothing.
#pragma once

#include "core-cxx/compose/vector_color.hpp"
#include "core-cxx/compose/vector_geometry.hpp"
#include "core-cxx/compose/vector_rgb.hpp"
#include "core-cxx/compose/vector_yuv.hpp"

namespace transom::compose {
namespace {

template <Format format>
void unpack_without_vectors(Output out, const SourceRow &row, std::size_t x, std::size_t count)
{
    unpack_rest<format>(out, row, x, 0, count);
}

template <Format format>
constexpr UnpackRow *unpacker()
{
    if constexpr (is_yuv(format))
        return unpack_yuv<format>;
    else if constexpr (info(format).model == Model::grey)
        return unpack_without_vectors<format>;
    else if constexpr (info(format).bytes[0] == 2)
        return unpack_16_bits<format>;
    else if constexpr (info(format).bytes[0] == 3)
        return unpack_24_bits<format>;
    else if constexpr (info(format).bytes[0] == 4)
        return unpack_32_bits<format>;
    else
        return unpack_64_bits<format>;
}

template <Format format>
constexpr ConvertRow *packer()
{
    if constexpr (format == Format::rgb565)
        return pack_rgb565;
    else if constexpr (info(format).bytes[0] == 4)
        return pack_32_bits<format>;
    else
        return pack_64_bits;
}

constexpr Routines vector_routines = {
    .unpack = by_format<TRANSOM_SOURCE_FORMATS>([]<Format format> { return unpacker<format>(); }),
    .pack = by_format<rgb_targets>([]<Format format> { return packer<format>(); }),
    .pack_nv12 = pack_nv12,
    .pack_yuyv = pack_yuyv,
    .premultiply = premultiply,
    .blend = {blend<Blend::over>, blend<Blend::faded_over>, blend<Blend::cross_fade>},
    .stretch = stretch,
    .mix = mix,
    .reverse = reverse,
    .turn = turn,
    .turn_bytes = turn_bytes,
    .mix_yuv = mix_yuv,
    .multiply = multiply,
    .copy = copy,
};

} // namespace
} // namespace transom::compose
