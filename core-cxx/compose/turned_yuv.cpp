// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include "core-cxx/compose/turned_yuv.hpp"

namespace transom::compose {
namespace {

// Runs are widened to this, where the image allows, so that vector code can take them.
constexpr std::int32_t min_run_bytes = 32;

ByteMix mix_of(const Byte *first, const Byte *second, Tap tap)
{
    const auto weight = static_cast<std::uint8_t>(tap.weight ? tap.weight : weight_one / 2);

    return {first, second, {static_cast<std::uint8_t>(weight_one - weight), weight}};
}

} // namespace

// A packed row of odd width may lack its last V.
bool TurnedYuvSampler::suits(const transom_layer &layer)
{
    const Format format = format_of(layer.image.format);

    return layer.rotation & (TRANSOM_ROTATE_90 | TRANSOM_ROTATE_270) && is_yuv(format) &&
           !is_deep(format) && !(is_packed_yuv(format) && layer.image.width % 2);
}

TurnedYuvSampler::TurnedYuvSampler(const transom_layer &layer, const Routines &routines)
    : layer_(&layer), routines_(&routines), format_(&info(format_of(layer.image.format))),
      transform_(layer)
{
}

std::int32_t TurnedYuvSampler::max_rows() const
{
    // Less what the filter, whole blocks and the widening of runs add.
    const std::int32_t pixels = turned_column_bytes / (format_->block.width == 2 ? 2 : 3) - 6;

    return std::min(pixels * fixed_one / std::max(transform_.across.step(), 1) + 1,
                    max_turned_rows);
}

void TurnedYuvSampler::start_tile(const Rect &tile, Byte *lines)
{
    const Format format = format_of(format_->fourcc);
    const auto image_width = static_cast<std::int32_t>(layer_->image.width);
    const std::int32_t shift = format_->block.width - 1;
    const std::int32_t least = min_run_bytes << (is_planar_yuv(format) ? shift : 0);
    const std::size_t pitch = turned_pitch(width(tile));
    Interval run = transform_.across.pixels_for({tile.y1, tile.y2});
    const Byte *planes[TRANSOM_MAX_PLANES] = {};

    run.begin = std::max(std::min(run.begin, image_width - least), 0) & ~shift;
    run.end = std::min((std::max(run.end, run.begin + least) + shift) & ~shift, image_width);
    for (std::size_t plane = 0; plane < TRANSOM_MAX_PLANES && format_->bytes[plane]; plane++) {
        const Interval bytes = {static_cast<std::int32_t>(row_bytes(format, plane, run.begin)),
                                static_cast<std::int32_t>(row_bytes(format, plane, run.end))};
        turn_plane(lines, plane, bytes, tile);
        planes[plane] = lines;
        lines += (bytes.end - bytes.begin) * pitch;
    }

    const std::size_t swapped = format_->swapped;
    const auto chroma = [&](std::size_t plane, std::size_t at, std::size_t block_bytes) {
        return Channel{planes[plane] + at * pitch, shift, run.begin >> shift, block_bytes * pitch};
    };

    columns_ = width(tile);
    channels_[0] = {planes[0], 0, run.begin, format_->bytes[0] * pitch};
    for (std::size_t c = 0; c < 2; c++)
        if (is_packed_yuv(format))
            channels_[1 + c] = chroma(0, 2 * c + !swapped, 4);
        else if (is_planar_yuv(format))
            channels_[1 + c] = chroma(1 + (c ^ swapped), 0, 1);
        else
            channels_[1 + c] = chroma(1, c ^ swapped, 2);
    if (is_packed_yuv(format))
        channels_[0].lines += swapped * pitch;
}

void TurnedYuvSampler::turn_plane(Byte *out, std::size_t plane, Interval bytes,
                                  const Rect &tile) const
{
    const Byte *const start = row_address(layer_->image.planes[plane], 0) + bytes.begin;
    const std::size_t image_pitch = layer_->image.planes[plane].pitch,
                      count = bytes.end - bytes.begin;
    const int shift = plane > 0 && format_->block.height == 2;
    const std::ptrdiff_t ahead =
        (prefetched_columns * std::ptrdiff_t{transform_.along.stride()} >> (fixed_shift + shift)) *
        static_cast<std::ptrdiff_t>(image_pitch);
    ByteMix mixes[turned_byte_lines];

    for (std::int32_t x = tile.x1; x < tile.x2; x += turned_byte_lines, out += turned_byte_lines) {
        // Taps past the tile's edge still lie in the image, and their columns are never read.
        transform_.along.for_each_tap(x, turned_byte_lines, [&](std::size_t i, Tap tap) {
            mixes[i] = mix_of(start + (tap.index >> shift) * image_pitch,
                              start + (tap.last_index() >> shift) * image_pitch, tap);
            prefetch_bytes(mixes[i].first + ahead, count);
            if (mixes[i].second != mixes[i].first)
                prefetch_bytes(mixes[i].second + ahead, count);
        });
        routines_->turn_bytes(out, turned_pitch(width(tile)), mixes, count);
    }
}

void TurnedYuvSampler::row(std::int32_t y, Output out) const
{
    const Tap tap = transform_.across.tap(y);
    const auto mix = [&](const Channel &channel) {
        return mix_of(channel.line_for(tap.index), channel.line_for(tap.last_index()), tap);
    };

    routines_->mix_yuv(out, {mix(channels_[0]), mix(channels_[1]), mix(channels_[2])},
                       yuv_matrices[layer_->image.encoding][layer_->image.range].to_rgb, columns_);
}

} // namespace transom::compose
