// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include "core-cxx/compose/color.hpp"

#include "core-cxx/compose/pixel.hpp"

namespace transom::compose {
namespace {

using Table = std::uint16_t[TRANSOM_LUT_SIZE];

// From one entry of a table to the next, and from one 8-bit value to the next.
constexpr std::uint32_t deep_step = 257;

// Returns whether the table changes anything. Both i << 8 and i * 257 are usual for no change.
bool load_tables(Table (&tables)[3], const void *color_lut)
{
    // As struct drm_color_lut: red, green, blue and a spare.
    const auto *const entries = static_cast<const std::uint16_t(*)[4]>(color_lut);
    bool changes = false;

    for (std::uint32_t i = 0; entries && i < TRANSOM_LUT_SIZE; i++)
        for (std::size_t c = 0; c < 3; c++)
            changes |= entries[i][c] < i << 8 || entries[i][c] > i * deep_step;
    for (std::uint32_t i = 0; i < TRANSOM_LUT_SIZE; i++)
        for (std::size_t c = 0; c < 3; c++)
            tables[c][i] = changes ? entries[i][2 - c] : i * deep_step;
    return changes;
}

// From DRM's sign and magnitude, which has 32 bits of fraction.
std::int32_t load_factor(const void *ctm, std::size_t at)
{
    constexpr std::uint64_t sign = 1ULL << 63;
    const auto stored = load_at<std::uint64_t>(static_cast<const Byte *>(ctm), at);
    const auto magnitude = static_cast<std::int32_t>(
        std::min<std::uint64_t>(((stored & ~sign) + fixed_one / 2) >> fixed_shift, INT32_MAX));

    return stored & sign ? -magnitude : magnitude;
}

constexpr std::int64_t short_factor(std::int64_t factor)
{
    constexpr int dropped = fixed_shift - matrix_fraction_bits;
    return (factor + (1 << (dropped - 1))) >> dropped;
}

struct MatrixKind {
    bool scales = false, mixes = false, fits_words = true;
};

MatrixKind load_matrix(std::int32_t (&matrix)[3][3], const void *ctm)
{
    MatrixKind kind;

    for (std::size_t to = 0; to < 3; to++)
        for (std::size_t from = 0; from < 3; from++) {
            const std::int32_t identity = to == from ? fixed_one : 0;
            const std::int32_t factor = ctm ? load_factor(ctm, 8 - 3 * to - from) : identity;

            matrix[to][from] = factor;
            (to == from ? kind.scales : kind.mixes) |= factor != identity;
            kind.fits_words &=
                short_factor(factor) >= INT16_MIN && short_factor(factor) <= INT16_MAX;
        }
    return kind;
}

std::uint32_t interpolate(const Table &table, std::uint32_t value)
{
    const std::uint32_t at = value / deep_step, weight = value % deep_step;

    return (table[at] * (deep_step - weight) + table[at + (weight != 0)] * weight + deep_step / 2) /
           deep_step;
}

[[gnu::always_inline]] inline std::uint32_t
apply_matrix_and_gamma(const transom_color &color, std::size_t c, const std::uint32_t (&linear)[3])
{
    const std::int32_t(&factors)[3] = color.matrix[c];
    const std::int64_t sum = std::int64_t{factors[0]} * linear[0] +
                             std::int64_t{factors[1]} * linear[1] +
                             std::int64_t{factors[2]} * linear[2];

    return interpolate(color.gamma[c],
                       std::clamp<std::int64_t>((sum + fixed_one / 2) >> fixed_shift, 0, 0xffff));
}

// Of a gamma table the top byte counts, so that entries of the form i << 8 give i.
Pixel apply_each_step(const transom_color &color, Pixel pixel)
{
    const std::uint32_t linear[3] = {color.degamma[0][pixel & 255],
                                     color.degamma[1][pixel >> 8 & 255],
                                     color.degamma[2][pixel >> 16 & 255]};
    const auto channel = [&](std::size_t c) {
        const std::uint32_t value = apply_matrix_and_gamma(color, c, linear);
        return color.has_gamma ? value >> 8 : (value + deep_step / 2) / deep_step;
    };

    return opaque(channel(2), channel(1), channel(0));
}

void look_up(Byte *out, const Byte *in, const transom_color &color, std::size_t count)
{
    constexpr std::size_t at_once = cache_line / pixel_bytes, ahead = 2048;
    const auto &tables = color.look_up;
    // Two loads for three bytes share the work best between a CPU's units.
    const auto one = [&](std::size_t i) {
        const std::size_t low = load_at<std::uint16_t>(in, 2 * i);
        store_at(out, i, tables[0][low & 255] | tables[1][low >> 8] | tables[2][in[4 * i + 2]]);
    };

    for (; count >= at_once; count -= at_once, in += cache_line, out += cache_line) {
        __builtin_prefetch(in + ahead);
        __builtin_prefetch(out + ahead);
#pragma GCC unroll 16
        for (std::size_t i = 0; i < at_once; i++)
            one(i);
    }
    for (std::size_t i = 0; i < count; i++)
        one(i);
}

ShortMatrix short_matrix(const transom_color &color)
{
    ShortMatrix matrix;

    for (std::size_t to = 0; to < 3; to++)
        for (std::size_t from = 0; from < 3; from++)
            matrix.factors[to][from] =
                static_cast<std::int16_t>(short_factor(color.matrix[to][from]));
    return matrix;
}

} // namespace

DeepPixel apply_color(const transom_color &color, DeepPixel pixel)
{
    const std::uint32_t linear[3] = {interpolate(color.degamma[0], pixel[0]),
                                     interpolate(color.degamma[1], pixel[1]),
                                     interpolate(color.degamma[2], pixel[2])};

    for (std::size_t c = 0; c < 3; c++)
        pixel[c] = apply_matrix_and_gamma(color, c, linear);
    return pixel;
}

void apply_color(Output out, const Byte *in, const transom_color &color, const Routines &routines,
                 std::size_t count)
{
    if (color.method == TRANSOM_COLOR_LOOK_UP)
        return look_up(out.bytes, in, color, count);
    if (color.method == TRANSOM_COLOR_MULTIPLY)
        return routines.multiply(out, in, short_matrix(color), count);
    for (std::size_t i = 0; i < count; i++)
        store_at(out.bytes, i, apply_each_step(color, load_at(in, i)));
}

} // namespace transom::compose

using namespace transom::compose;

bool transom_color_load(transom_color *color, const void *degamma_lut, const void *ctm,
                        const void *gamma_lut)
{
    if (!degamma_lut && !ctm && !gamma_lut)
        return false;

    const bool has_degamma = load_tables(color->degamma, degamma_lut);
    const MatrixKind matrix = load_matrix(color->matrix, ctm);

    color->has_gamma = load_tables(color->gamma, gamma_lut);
    if (!matrix.mixes)
        color->method = TRANSOM_COLOR_LOOK_UP;
    else if (matrix.fits_words && !has_degamma && !color->has_gamma)
        color->method = TRANSOM_COLOR_MULTIPLY;
    else
        color->method = TRANSOM_COLOR_EACH_STEP;

    for (std::uint32_t i = 0; i < TRANSOM_LUT_SIZE; i++) {
        const Pixel result = apply_each_step(*color, opaque(i, i, i));
        for (std::size_t c = 0; c < 3; c++)
            color->look_up[c][i] = result & (alpha_mask | 0xffU << 8 * c);
    }
    return has_degamma || matrix.scales || matrix.mixes || color->has_gamma;
}
