// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The operations that vector_routines.hpp asks for, in AVX2.

#ifdef __x86_64__

#include <immintrin.h>

#include <cstddef>

namespace transom::compose {
constexpr std::size_t vector_bytes = 32;
}

#include "core-cxx/compose/vector_types.hpp"

namespace transom::compose {
namespace {

VECTOR_INLINE VectorPair zip_bytes(Vector a, Vector b)
{
    return {Vector(_mm256_unpacklo_epi8(__m256i(a), __m256i(b))),
            Vector(_mm256_unpackhi_epi8(__m256i(a), __m256i(b)))};
}

VECTOR_INLINE VectorPair zip_words(Vector a, Vector b)
{
    return {Vector(_mm256_unpacklo_epi16(__m256i(a), __m256i(b))),
            Vector(_mm256_unpackhi_epi16(__m256i(a), __m256i(b)))};
}

VECTOR_INLINE VectorPair zip_dwords(Vector a, Vector b)
{
    return {Vector(_mm256_unpacklo_epi32(__m256i(a), __m256i(b))),
            Vector(_mm256_unpackhi_epi32(__m256i(a), __m256i(b)))};
}

VECTOR_INLINE VectorPair zip_qwords(Vector a, Vector b)
{
    return {Vector(_mm256_unpacklo_epi64(__m256i(a), __m256i(b))),
            Vector(_mm256_unpackhi_epi64(__m256i(a), __m256i(b)))};
}

VECTOR_INLINE VectorPair unzip_dwords(Vector a, Vector b)
{
    return {Vector(_mm256_shuffle_ps(__m256(a), __m256(b), 0x88)),
            Vector(_mm256_shuffle_ps(__m256(a), __m256(b), 0xdd))};
}

VECTOR_INLINE Vector narrow_unsigned(Vector a, Vector b)
{
    return Vector(_mm256_packus_epi16(__m256i(a), __m256i(b)));
}

VECTOR_INLINE Vector narrow_signed(Vector a, Vector b)
{
    return Vector(_mm256_packs_epi16(__m256i(a), __m256i(b)));
}

VECTOR_INLINE Vector narrow_dwords(SignedDwords a, SignedDwords b)
{
    return Vector(_mm256_packs_epi32(__m256i(a), __m256i(b)));
}

VECTOR_INLINE SignedDwords dot_word_pairs(Vector a, Vector b)
{
    return SignedDwords(_mm256_madd_epi16(__m256i(a), __m256i(b)));
}

VECTOR_INLINE Vector multiply_high(Vector a, Vector b)
{
    return Vector(_mm256_mulhi_epu16(__m256i(a), __m256i(b)));
}

VECTOR_INLINE Vector multiply_high_signed(Vector a, Vector b)
{
    return Vector(_mm256_mulhi_epi16(__m256i(a), __m256i(b)));
}

VECTOR_INLINE Vector shift_rounded(Vector words)
{
    return Vector(_mm256_mulhrs_epi16(__m256i(words), _mm256_set1_epi16(0x8000 >> weight_bits)));
}

VECTOR_INLINE Vector add_bytes_saturated(Vector a, Vector b)
{
    return Vector(_mm256_adds_epu8(__m256i(a), __m256i(b)));
}

VECTOR_INLINE Vector average_bytes(Vector a, Vector b)
{
    return Vector(_mm256_avg_epu8(__m256i(a), __m256i(b)));
}

VECTOR_INLINE Vector sum_word_pairs(Vector a, Vector b)
{
    const __m256i ones = _mm256_set1_epi16(1);
    return Vector(_mm256_packs_epi32(_mm256_madd_epi16(__m256i(a), ones),
                                     _mm256_madd_epi16(__m256i(b), ones)));
}

VECTOR_INLINE Vector dot_byte_pairs(Vector unsigned_bytes, Vector signed_bytes)
{
    return Vector(_mm256_maddubs_epi16(__m256i(unsigned_bytes), __m256i(signed_bytes)));
}

VECTOR_INLINE Vector zip_pixel_pairs(Vector pairs)
{
    constexpr std::uint64_t first = 0x0703060205010400, second = first + 0x0808080808080808;
    return Vector(
        _mm256_shuffle_epi8(__m256i(pairs), __m256i(Qwords{first, second, first, second})));
}

VECTOR_INLINE VectorPair unzip_bytes(Vector a, Vector b)
{
    constexpr std::uint64_t even = 0x0e0c0a0806040200, odd = even + 0x0101010101010101;
    const auto order = __m256i(Qwords{even, odd, even, odd});
    const __m256i left = _mm256_shuffle_epi8(__m256i(a), order);
    const __m256i right = _mm256_shuffle_epi8(__m256i(b), order);
    return zip_qwords(Vector(left), Vector(right));
}

VECTOR_INLINE void stream(Byte *to, Vector value)
{
    _mm256_stream_si256(reinterpret_cast<__m256i *>(to), __m256i(value));
}

VECTOR_INLINE Vector load_widened(const Byte *from)
{
    return Vector(_mm256_cvtepu8_epi16(load<__m128i>(from)));
}

} // namespace
} // namespace transom::compose

#include "core-cxx/compose/vector_routines.hpp"

constinit const transom::compose::Routines transom::compose::avx2_routines = vector_routines;

#endif
