// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Only for the vector_*.cpp files, which define vector_bytes first. They are built with flags that
// the rest of the core must not meet, so all that they define has internal linkage: the linker
// cannot hand a scalar caller their copy of an inline function.
#pragma once

#include "core-cxx/compose/routines.hpp"

// Forced, since calls would pass vectors through a stack that the kernel does not align for them.
#define VECTOR_INLINE [[gnu::always_inline]] inline
#define VECTOR_LAMBDA __attribute__((always_inline))

namespace transom::compose {
namespace {

// Most arithmetic is on 16-bit words, so that is what a vector holds unless it is cast.
using Vector [[gnu::vector_size(vector_bytes)]] = std::uint16_t;
using SignedWords [[gnu::vector_size(vector_bytes)]] = std::int16_t;
using Dwords [[gnu::vector_size(vector_bytes)]] = std::uint32_t;
using SignedDwords [[gnu::vector_size(vector_bytes)]] = std::int32_t;
using Qwords [[gnu::vector_size(vector_bytes)]] = std::uint64_t;

struct VectorPair {
    Vector low, high;
};

template <class T = Vector>
VECTOR_INLINE T load(const void *from)
{
    T value;
    __builtin_memcpy(&value, from, sizeof(value));
    return value;
}

VECTOR_INLINE void store(void *to, Vector value)
{
    __builtin_memcpy(to, &value, sizeof(value));
}

// For the instruction sets that cannot multiply unsigned by signed bytes.
[[maybe_unused]] VECTOR_INLINE Vector dot_byte_pairs_by_words(Vector unsigned_bytes,
                                                              Vector signed_bytes)
{
    return (unsigned_bytes & 0xff) * Vector(SignedWords(signed_bytes << 8) >> 8) +
           (unsigned_bytes >> 8) * Vector(SignedWords(signed_bytes) >> 8);
}

} // namespace
} // namespace transom::compose
