// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The vector routines that blend pixels and mix their channels.
#pragma once

#include "core-cxx/compose/vector_helpers.hpp"

namespace transom::compose {
namespace {

template <std::size_t... word>
VECTOR_INLINE Vector repeat_odd_words(Vector words, std::index_sequence<word...>)
{
    return __builtin_shufflevector(words, words, (word | 1)...);
}

// In both words of each pixel.
VECTOR_INLINE Vector alpha_of(Vector pixels)
{
    return repeat_odd_words(pixels >> 8, std::make_index_sequence<vector_bytes / 2>());
}

// Each channel times factor / 255, correctly rounded.
VECTOR_INLINE Vector scale(Vector pixels, Vector factor)
{
    const Vector even = multiply_high((pixels & 0xff) * factor + 0x80, each_word(257));
    const Vector odd = multiply_high((pixels >> 8) * factor + 0x80, each_word(257));
    return even | odd << 8;
}

void premultiply(Output out, const Byte *in, std::size_t count)
{
    const Writer writer(out);
    std::size_t i = 0;

    for (; i + vector_pixels <= count; i += vector_pixels) {
        const Vector pixels = load(in + i * pixel_bytes);
        writer.put(i * pixel_bytes, scale(pixels | each_pixel(alpha_mask), alpha_of(pixels)));
    }
    scalar_routines.premultiply({out.bytes + i * pixel_bytes}, in + i * pixel_bytes, count - i);
}

template <Blend mode>
void blend(Output out, const Byte *below, const Byte *above, std::uint8_t alpha, std::size_t count)
{
    const Vector fade = each_word(alpha);
    const Writer writer(out);
    std::size_t i = 0;

    for (; i + vector_pixels <= count; i += vector_pixels) {
        Vector top = load(above + i * pixel_bytes);
        if constexpr (mode != Blend::over)
            top = scale(top, fade);
        const Vector cover = mode == Blend::cross_fade ? fade : alpha_of(top);
        const Vector rest = scale(load(below + i * pixel_bytes), cover ^ 0xff);
        writer.put(i * pixel_bytes, add_bytes_saturated(top, rest) | each_pixel(alpha_mask));
    }
    scalar_routines.blend[static_cast<int>(mode)]({out.bytes + i * pixel_bytes},
                                                  below + i * pixel_bytes, above + i * pixel_bytes,
                                                  alpha, count - i);
}

class ChannelMixer {
public:
    VECTOR_INLINE explicit ChannelMixer(const std::int16_t (&factors)[3])
        : blue_red_(pair(factors[0], factors[2])),
          green_alpha_(pair(factors[1], matrix_rounding / 255))
    {
    }

    // A word for each of two vectors' opaque pixels.
    VECTOR_INLINE Vector mix(VectorPair pixels) const
    {
        return narrow_dwords(sum(pixels.low), sum(pixels.high));
    }

private:
    VECTOR_INLINE static Vector pair(std::uint16_t low, std::uint16_t high)
    {
        return each_pixel(low | std::uint32_t{high} << 16);
    }

    VECTOR_INLINE SignedDwords sum(Vector pixels) const
    {
        return (dot_word_pairs(pixels & 0xff, blue_red_) +
                dot_word_pairs(pixels >> 8, green_alpha_)) >>
               matrix_fraction_bits;
    }

    Vector blue_red_, green_alpha_;
};

void multiply(Output out, const Byte *in, const ShortMatrix &matrix, std::size_t count)
{
    const ChannelMixer blue(matrix.factors[0]), green(matrix.factors[1]), red(matrix.factors[2]);
    const Writer writer(out);
    std::size_t i = 0;

    for (; i + 2 * vector_pixels <= count; i += 2 * vector_pixels) {
        const VectorPair loaded = load_pair(in + i * pixel_bytes);
        const VectorPair pixels = {loaded.low | each_pixel(alpha_mask),
                                   loaded.high | each_pixel(alpha_mask)};
        const VectorPair halves = zip_bytes(narrow_unsigned(blue.mix(pixels), red.mix(pixels)),
                                            narrow_unsigned(green.mix(pixels), each_word(255)));
        const VectorPair mixed = zip_words(halves.low, halves.high);

        prefetch_after(in + i * pixel_bytes);
        writer.put(i * pixel_bytes, mixed.low, mixed.high);
    }
    scalar_routines.multiply({out.bytes + i * pixel_bytes}, in + i * pixel_bytes, matrix,
                             count - i);
}

} // namespace
} // namespace transom::compose
