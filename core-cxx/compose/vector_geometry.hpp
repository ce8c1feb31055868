// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The vector routines that scale, reflect, turn and copy.
#pragma once

#include "core-cxx/compose/vector_helpers.hpp"

namespace transom::compose {
namespace {

void stretch(WidePixel *out, const Byte *line, const std::uint16_t *offsets,
             const PairWeights *weights, std::size_t count)
{
    constexpr std::size_t at_once = vector_bytes / sizeof(WidePixel);
    std::size_t i = 0;

    for (; i + at_once <= count; i += at_once) {
        prefetch_after(line + offsets[i] * pixel_bytes);
        const Vector pairs =
            load_qwords([&](std::size_t n) { return line + offsets[i + n] * pixel_bytes; });
        store(out + i, dot_byte_pairs(load(weights + i), zip_pixel_pairs(pairs) ^ 0x8080));
    }
    scalar_routines.stretch(out + i, line, offsets + i, weights + i, count - i);
}

VECTOR_INLINE Vector mix_words(const WidePixel *near, const WidePixel *far, Vector factor)
{
    const Vector start = load(near);
    return shift_signed(start + multiply_high_signed(start - load(far), factor), weight_bits);
}

void mix(Output out, const WidePixel *first, const WidePixel *second, int second_weight,
         std::size_t count)
{
    // From the nearer line the other's weight is at most a half, which, negated, fits a word.
    const bool swap = second_weight > weight_one / 2;
    const WidePixel *const near = swap ? second : first, *const far = swap ? first : second;
    const int far_weight = swap ? weight_one - second_weight : second_weight;
    const Vector factor = each_word(-far_weight * (0x10000 / weight_one));
    const Writer writer(out);
    std::size_t i = 0;

    for (; i + vector_pixels <= count; i += vector_pixels) {
        const std::size_t next = i + vector_pixels / 2;
        const Vector centred = narrow_signed(mix_words(near + i, far + i, factor),
                                             mix_words(near + next, far + next, factor));
        writer.put(i * pixel_bytes, deal_qwords(centred) ^ 0x8080);
    }
    scalar_routines.mix({out.bytes + i * pixel_bytes}, first + i, second + i, second_weight,
                        count - i);
}

template <std::size_t... pixel>
VECTOR_INLINE Vector reversed(Dwords pixels, std::index_sequence<pixel...>)
{
    return Vector(__builtin_shufflevector(pixels, pixels, (vector_pixels - 1 - pixel)...));
}

void reverse(Output out, const Byte *in, std::size_t count)
{
    const Writer writer(out);
    std::size_t i = 0;

#pragma GCC unroll 2
    for (; i + vector_pixels <= count; i += vector_pixels)
        writer.put(i * pixel_bytes,
                   reversed(load<Dwords>(in + (count - i - vector_pixels) * pixel_bytes),
                            std::make_index_sequence<vector_pixels>()));
    scalar_routines.reverse({out.bytes + i * pixel_bytes}, in, count - i);
}

// Four pixels from a line, and if the vector has a second half, four from the line four further on.
template <class Result = Qwords>
VECTOR_INLINE Vector load_halves(const Byte *const *lines, std::size_t offset)
{
    using Half [[gnu::vector_size(16)]] = std::uint64_t;

    if constexpr (sizeof(Result) == 16)
        return load(lines[0] + offset);
    else
        return Vector(Result(__builtin_shufflevector(load<Half>(lines[0] + offset),
                                                     load<Half>(lines[4] + offset), 0, 1, 2, 3)));
}

void turn(Byte *out, std::size_t pitch, const Byte *const *shared_lines, std::size_t count)
{
    constexpr std::size_t side = 4;
    const Byte *lines[turned_lines]; // a copy cannot alias the output

    if (count < side)
        return scalar_routines.turn(out, pitch, shared_lines, count);
    __builtin_memcpy(lines, shared_lines, sizeof(lines));
    for_each_run(count, side, [&](std::size_t y) VECTOR_LAMBDA {
#pragma GCC unroll 2
        for (std::size_t x = 0; x < turned_lines; x += vector_pixels) {
            const std::size_t from = y * pixel_bytes;
            const VectorPair even =
                zip_dwords(load_halves(lines + x, from), load_halves(lines + x + 2, from));
            const VectorPair odd =
                zip_dwords(load_halves(lines + x + 1, from), load_halves(lines + x + 3, from));
            const VectorPair upper = zip_dwords(even.low, odd.low),
                             lower = zip_dwords(even.high, odd.high);
            Byte *const to = out + y * pitch + x * pixel_bytes;

            store(to, upper.low);
            store(to + pitch, upper.high);
            store(to + 2 * pitch, lower.low);
            store(to + 3 * pitch, lower.high);
        }
    });
}

// Each half goes to a line of its own, sixteen apart.
template <class Halves = Qwords>
VECTOR_INLINE void store_halves(Byte *to, std::size_t pitch, Vector vector)
{
    if constexpr (sizeof(Halves) == 16) {
        store(to, vector);
    } else {
        const auto low = __builtin_shufflevector(Halves(vector), Halves(vector), 0, 1);
        const auto high = __builtin_shufflevector(Halves(vector), Halves(vector), 2, 3);
        __builtin_memcpy(to, &low, 16);
        __builtin_memcpy(to + 16 * pitch, &high, 16);
    }
}

// Takes eight words of each half of eight lines, and stores them as eight lines.
VECTOR_INLINE void turn_words(Byte *out, std::size_t pitch, const Vector (&lines)[8])
{
    const VectorPair a = zip_words(lines[0], lines[1]), b = zip_words(lines[2], lines[3]);
    const VectorPair c = zip_words(lines[4], lines[5]), d = zip_words(lines[6], lines[7]);
    const auto four_lines = [&](Byte *to, VectorPair left, VectorPair right) VECTOR_LAMBDA {
        const VectorPair upper = zip_qwords(left.low, right.low),
                         lower = zip_qwords(left.high, right.high);
        store_halves(to, pitch, upper.low);
        store_halves(to + pitch, pitch, upper.high);
        store_halves(to + 2 * pitch, pitch, lower.low);
        store_halves(to + 3 * pitch, pitch, lower.high);
    };

    four_lines(out, zip_dwords(a.low, b.low), zip_dwords(c.low, d.low));
    four_lines(out + 4 * pitch, zip_dwords(a.high, b.high), zip_dwords(c.high, d.high));
}

void turn_bytes(Byte *out, std::size_t pitch, const ByteMix *mixes, std::size_t count)
{
    if (count < vector_bytes)
        return scalar_routines.turn_bytes(out, pitch, mixes, count);

    for_each_run(count, vector_bytes, [=](std::size_t y) VECTOR_LAMBDA {
        Vector upper[8], lower[8]; // a word has the bytes of two neighbouring columns

#pragma GCC unroll 8
        for (std::size_t i = 0; i < 8; i++) {
            const VectorPair left = ByteMixer(mixes[2 * i]).mix_to_words(y);
            const VectorPair right = ByteMixer(mixes[2 * i + 1]).mix_to_words(y);
            upper[i] = left.low | right.low << 8;
            lower[i] = left.high | right.high << 8;
        }
        turn_words(out + y * pitch, pitch, upper);
        turn_words(out + (y + 8) * pitch, pitch, lower);
    });
}

// Some CPUs' string instructions read every line of a large target before they overwrite it.
void copy(Output out, const Byte *in, std::size_t size)
{
    if (!out.streaming || size < 2 * cache_line)
        return copy_bytes(out.bytes, in, size);

    std::size_t at = -reinterpret_cast<std::uintptr_t>(out.bytes) % cache_line;
    if (at)
        copy_bytes(out.bytes, in, at);
    for (; at + cache_line <= size; at += cache_line) {
        prefetch_after(in + at);
#pragma GCC unroll 4
        for (std::size_t part = at; part < at + cache_line; part += vector_bytes)
            stream(out.bytes + part, load(in + part));
    }
    if (at < size)
        copy_bytes(out.bytes + at, in + at, size - at);
}

} // namespace
} // namespace transom::compose
