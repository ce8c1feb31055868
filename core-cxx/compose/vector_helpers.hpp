// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// What the vector routines share. vector_routines.hpp lists the operations that they build on.
#pragma once

#include <utility>

#include "core-cxx/compose/vector_types.hpp"

namespace transom::compose {
namespace {

constexpr std::size_t vector_pixels = vector_bytes / pixel_bytes;

template <int... order, class Elements>
VECTOR_INLINE Vector across_halves(Elements elements)
{
    if constexpr (sizeof(Elements) == 16)
        return Vector(elements);
    else
        return Vector(__builtin_shufflevector(elements, elements, order...));
}

VECTOR_INLINE Vector deal_dwords(Vector vector)
{
    return across_halves<0, 2, 4, 6, 1, 3, 5, 7>(Dwords(vector));
}

VECTOR_INLINE Vector collect_dwords(Vector vector)
{
    return across_halves<0, 4, 1, 5, 2, 6, 3, 7>(Dwords(vector));
}

// Collects them as well.
VECTOR_INLINE Vector deal_qwords(Vector vector)
{
    return across_halves<0, 2, 1, 3>(Qwords(vector));
}

// Fills a vector from address(0), address(1) and so on.
template <class Address, class Result = Qwords>
VECTOR_INLINE Vector load_qwords(Address address)
{
    const auto nth = [&](std::size_t n) { return load<std::uint64_t>(address(n)); };

    if constexpr (sizeof(Result) == 16)
        return Vector(Result{nth(0), nth(1)});
    else
        return Vector(Result{nth(0), nth(1), nth(2), nth(3)});
}

VECTOR_INLINE Vector each_word(int value)
{
    return Vector{} + static_cast<std::uint16_t>(value);
}

VECTOR_INLINE Vector each_pixel(std::uint32_t value)
{
    return Vector(Dwords{} + value);
}

VECTOR_INLINE Vector shift_signed(Vector words, int bits)
{
    return Vector(SignedWords(words) >> bits);
}

// For the loops that do so much to each byte that the CPU does not look far enough ahead itself.
VECTOR_INLINE void prefetch_after(const Byte *place)
{
    __builtin_prefetch(place + 2048);
}

class Writer {
public:
    VECTOR_INLINE explicit Writer(Output out)
        : bytes_(out.bytes),
          streaming_(out.streaming && reinterpret_cast<std::uintptr_t>(bytes_) % vector_bytes == 0)
    {
    }

    template <class... Vectors>
    VECTOR_INLINE void put(std::size_t offset, Vectors... vectors) const
    {
        Byte *to = bytes_ + offset;

        if (streaming_)
            ((stream(to, vectors), to += vector_bytes), ...);
        else
            ((store(to, vectors), to += vector_bytes), ...);
    }

private:
    Byte *bytes_;
    bool streaming_;
};

VECTOR_INLINE Vector swap_red_and_blue(Vector pixels)
{
    const Dwords red_and_blue = Dwords(pixels & 0xff);
    return (pixels & 0xff00) | Vector(red_and_blue << 16 | red_and_blue >> 16);
}

VECTOR_INLINE VectorPair load_pair(const Byte *from)
{
    return {load(from), load(from + vector_bytes)};
}

template <Format format>
VECTOR_INLINE void unpack_rest(Output out, const SourceRow &row, std::size_t x, std::size_t done,
                               std::size_t count)
{
    if (done < count)
        scalar_routines.unpack[static_cast<int>(format)]({out.bytes + done * pixel_bytes}, row,
                                                         x + done, count - done);
}

class ByteMixer {
public:
    VECTOR_INLINE explicit ByteMixer(const ByteMix &mix)
        : first_(mix.first), second_(mix.second),
          weights_(each_word(load<std::uint16_t>(mix.weights)))
    {
    }

    // The lower and the upper eight bytes of each half, as words.
    VECTOR_INLINE VectorPair mix_to_words(std::size_t at) const
    {
        const VectorPair pairs = zip_bytes(load(first_ + at), load(second_ + at));
        return {shift_rounded(dot_byte_pairs(pairs.low, weights_)),
                shift_rounded(dot_byte_pairs(pairs.high, weights_))};
    }

    VECTOR_INLINE Vector mix(std::size_t at) const
    {
        const VectorPair words = mix_to_words(at);
        return narrow_unsigned(words.low, words.high);
    }

private:
    const Byte *first_, *second_;
    Vector weights_;
};

// Calls step(i) for runs of `length` that cover `count`, which is no less. The last may overlap.
template <class Step>
VECTOR_INLINE void for_each_run(std::size_t count, std::size_t length, Step step)
{
    for (std::size_t i = 0; i < count; i += length)
        step(i + length <= count ? i : count - length);
}

} // namespace
} // namespace transom::compose
