// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The operations that vector_routines.hpp asks for, in NEON.

#ifdef __aarch64__

#include <arm_neon.h>

#include <cstddef>

namespace transom::compose {
constexpr std::size_t vector_bytes = 16;
}

#include "core-cxx/compose/vector_types.hpp"

namespace transom::compose {
namespace {

VECTOR_INLINE VectorPair zip_bytes(Vector a, Vector b)
{
    return {Vector(vzip1q_u8(uint8x16_t(a), uint8x16_t(b))),
            Vector(vzip2q_u8(uint8x16_t(a), uint8x16_t(b)))};
}

VECTOR_INLINE VectorPair zip_words(Vector a, Vector b)
{
    return {Vector(vzip1q_u16(uint16x8_t(a), uint16x8_t(b))),
            Vector(vzip2q_u16(uint16x8_t(a), uint16x8_t(b)))};
}

VECTOR_INLINE VectorPair zip_dwords(Vector a, Vector b)
{
    return {Vector(vzip1q_u32(uint32x4_t(a), uint32x4_t(b))),
            Vector(vzip2q_u32(uint32x4_t(a), uint32x4_t(b)))};
}

VECTOR_INLINE VectorPair zip_qwords(Vector a, Vector b)
{
    return {Vector(vzip1q_u64(uint64x2_t(a), uint64x2_t(b))),
            Vector(vzip2q_u64(uint64x2_t(a), uint64x2_t(b)))};
}

VECTOR_INLINE VectorPair unzip_dwords(Vector a, Vector b)
{
    return {Vector(vuzp1q_u32(uint32x4_t(a), uint32x4_t(b))),
            Vector(vuzp2q_u32(uint32x4_t(a), uint32x4_t(b)))};
}

VECTOR_INLINE Vector narrow_unsigned(Vector a, Vector b)
{
    return Vector(vqmovun_high_s16(vqmovun_s16(int16x8_t(a)), int16x8_t(b)));
}

VECTOR_INLINE Vector narrow_signed(Vector a, Vector b)
{
    return Vector(vqmovn_high_s16(vqmovn_s16(int16x8_t(a)), int16x8_t(b)));
}

VECTOR_INLINE Vector narrow_dwords(SignedDwords a, SignedDwords b)
{
    return Vector(vqmovn_high_s32(vqmovn_s32(int32x4_t(a)), int32x4_t(b)));
}

VECTOR_INLINE SignedDwords dot_word_pairs(Vector a, Vector b)
{
    const auto low = vmull_s16(vget_low_s16(int16x8_t(a)), vget_low_s16(int16x8_t(b)));
    return SignedDwords(vpaddq_s32(low, vmull_high_s16(int16x8_t(a), int16x8_t(b))));
}

VECTOR_INLINE Vector multiply_high(Vector a, Vector b)
{
    const auto low = vmull_u16(vget_low_u16(uint16x8_t(a)), vget_low_u16(uint16x8_t(b)));
    const auto high = vmull_high_u16(uint16x8_t(a), uint16x8_t(b));
    return Vector(vuzp2q_u16(uint16x8_t(low), uint16x8_t(high)));
}

VECTOR_INLINE Vector multiply_high_signed(Vector a, Vector b)
{
    const auto low = vmull_s16(vget_low_s16(int16x8_t(a)), vget_low_s16(int16x8_t(b)));
    const auto high = vmull_high_s16(int16x8_t(a), int16x8_t(b));
    return Vector(vuzp2q_u16(uint16x8_t(low), uint16x8_t(high)));
}

VECTOR_INLINE Vector shift_rounded(Vector words)
{
    return Vector(vrshrq_n_u16(uint16x8_t(words), weight_bits));
}

VECTOR_INLINE Vector add_bytes_saturated(Vector a, Vector b)
{
    return Vector(vqaddq_u8(uint8x16_t(a), uint8x16_t(b)));
}

VECTOR_INLINE Vector average_bytes(Vector a, Vector b)
{
    return Vector(vrhaddq_u8(uint8x16_t(a), uint8x16_t(b)));
}

VECTOR_INLINE Vector sum_word_pairs(Vector a, Vector b)
{
    return Vector(vpaddq_u16(uint16x8_t(a), uint16x8_t(b)));
}

VECTOR_INLINE Vector dot_byte_pairs(Vector unsigned_bytes, Vector signed_bytes)
{
    return dot_byte_pairs_by_words(unsigned_bytes, signed_bytes);
}

VECTOR_INLINE Vector zip_pixel_pairs(Vector pairs)
{
    const uint8x16_t order = {0, 4, 1, 5, 2, 6, 3, 7, 8, 12, 9, 13, 10, 14, 11, 15};
    return Vector(vqtbl1q_u8(uint8x16_t(pairs), order));
}

VECTOR_INLINE VectorPair unzip_bytes(Vector a, Vector b)
{
    return {Vector(vuzp1q_u8(uint8x16_t(a), uint8x16_t(b))),
            Vector(vuzp2q_u8(uint8x16_t(a), uint8x16_t(b)))};
}

// Arm's cores notice a run of whole lines being written, and stream by themselves.
VECTOR_INLINE void stream(Byte *to, Vector value)
{
    store(to, value);
}

VECTOR_INLINE Vector load_widened(const Byte *from)
{
    return Vector(vmovl_u8(vld1_u8(from)));
}

} // namespace
} // namespace transom::compose

#include "core-cxx/compose/vector_routines.hpp"

constinit const transom::compose::Routines transom::compose::neon_routines = vector_routines;

#endif
