// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The operations that vector_routines.hpp asks for, in SSE2.

#ifdef __x86_64__

#include <emmintrin.h>

#include <cstddef>

namespace transom::compose {
constexpr std::size_t vector_bytes = 16;
}

#include "core-cxx/compose/vector_types.hpp"

namespace transom::compose {
namespace {

VECTOR_INLINE VectorPair zip_bytes(Vector a, Vector b)
{
    return {Vector(_mm_unpacklo_epi8(__m128i(a), __m128i(b))),
            Vector(_mm_unpackhi_epi8(__m128i(a), __m128i(b)))};
}

VECTOR_INLINE VectorPair zip_words(Vector a, Vector b)
{
    return {Vector(_mm_unpacklo_epi16(__m128i(a), __m128i(b))),
            Vector(_mm_unpackhi_epi16(__m128i(a), __m128i(b)))};
}

VECTOR_INLINE VectorPair zip_dwords(Vector a, Vector b)
{
    return {Vector(_mm_unpacklo_epi32(__m128i(a), __m128i(b))),
            Vector(_mm_unpackhi_epi32(__m128i(a), __m128i(b)))};
}

VECTOR_INLINE VectorPair zip_qwords(Vector a, Vector b)
{
    return {Vector(_mm_unpacklo_epi64(__m128i(a), __m128i(b))),
            Vector(_mm_unpackhi_epi64(__m128i(a), __m128i(b)))};
}

VECTOR_INLINE VectorPair unzip_dwords(Vector a, Vector b)
{
    return {Vector(_mm_shuffle_ps(__m128(a), __m128(b), 0x88)),
            Vector(_mm_shuffle_ps(__m128(a), __m128(b), 0xdd))};
}

VECTOR_INLINE Vector narrow_unsigned(Vector a, Vector b)
{
    return Vector(_mm_packus_epi16(__m128i(a), __m128i(b)));
}

VECTOR_INLINE Vector narrow_signed(Vector a, Vector b)
{
    return Vector(_mm_packs_epi16(__m128i(a), __m128i(b)));
}

VECTOR_INLINE Vector narrow_dwords(SignedDwords a, SignedDwords b)
{
    return Vector(_mm_packs_epi32(__m128i(a), __m128i(b)));
}

VECTOR_INLINE SignedDwords dot_word_pairs(Vector a, Vector b)
{
    return SignedDwords(_mm_madd_epi16(__m128i(a), __m128i(b)));
}

VECTOR_INLINE Vector multiply_high(Vector a, Vector b)
{
    return Vector(_mm_mulhi_epu16(__m128i(a), __m128i(b)));
}

VECTOR_INLINE Vector multiply_high_signed(Vector a, Vector b)
{
    return Vector(_mm_mulhi_epi16(__m128i(a), __m128i(b)));
}

VECTOR_INLINE Vector shift_rounded(Vector words)
{
    return (words + weight_one / 2) >> weight_bits;
}

VECTOR_INLINE Vector add_bytes_saturated(Vector a, Vector b)
{
    return Vector(_mm_adds_epu8(__m128i(a), __m128i(b)));
}

VECTOR_INLINE Vector average_bytes(Vector a, Vector b)
{
    return Vector(_mm_avg_epu8(__m128i(a), __m128i(b)));
}

VECTOR_INLINE Vector sum_word_pairs(Vector a, Vector b)
{
    const __m128i ones = _mm_set1_epi16(1);
    return Vector(
        _mm_packs_epi32(_mm_madd_epi16(__m128i(a), ones), _mm_madd_epi16(__m128i(b), ones)));
}

VECTOR_INLINE Vector dot_byte_pairs(Vector unsigned_bytes, Vector signed_bytes)
{
    return dot_byte_pairs_by_words(unsigned_bytes, signed_bytes);
}

VECTOR_INLINE Vector zip_pixel_pairs(Vector pairs)
{
    const VectorPair pixels = unzip_dwords(pairs, pairs);
    return zip_bytes(pixels.low, pixels.high).low;
}

VECTOR_INLINE VectorPair unzip_bytes(Vector a, Vector b)
{
    return {narrow_unsigned(a & 0xff, b & 0xff), narrow_unsigned(a >> 8, b >> 8)};
}

VECTOR_INLINE void stream(Byte *to, Vector value)
{
    _mm_stream_si128(reinterpret_cast<__m128i *>(to), __m128i(value));
}

VECTOR_INLINE Vector load_widened(const Byte *from)
{
    return zip_bytes(Vector(Qwords{load<std::uint64_t>(from), 0}), Vector{}).low;
}

} // namespace
} // namespace transom::compose

#include "core-cxx/compose/vector_routines.hpp"

constinit const transom::compose::Routines transom::compose::sse2_routines = vector_routines;

#endif
