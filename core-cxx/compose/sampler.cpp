// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include "core-cxx/compose/sampler.hpp"

#include "core-cxx/compose/stack.hpp"

namespace transom::compose {
namespace {

constexpr std::int32_t no_line = -1;

// Walking down a column takes a cache line and often a page for each pixel. A narrow tile comes
// back for the neighbouring column while those are still at hand.
constexpr std::int32_t max_transposed_columns = 64;

PairWeights pair_weights(std::int32_t second)
{
    constexpr std::uint64_t each_channel = 0x0001000100010001;

    // The first weight is in the low byte: weight_one - second + (second << 8).
    return std::bit_cast<PairWeights>(weight_one * each_channel + second * (255 * each_channel));
}

} // namespace

Sampler::Sampler(const transom_layer &layer, const Routines &routines, Byte *line)
    : layer_(&layer), routines_(&routines), line_(line), transform_(layer),
      format_(format_of(layer.image.format)), premultiplies_(needs_premultiplying(layer))
{
    if (transform_.interpolates())
        method_ = Method::bilinear;
    else if (!transform_.along.is_one_to_one())
        method_ = Method::nearest;
}

std::int32_t Sampler::max_columns() const
{
    const std::int32_t step = std::max(transform_.along.step(), fixed_one);
    const std::int32_t fit_in_line = (max_line_pixels - 3) * fixed_one / step + 1;

    return transform_.transposed ? std::min(fit_in_line, max_transposed_columns) : fit_in_line;
}

void Sampler::start_tile(const Rect &tile, const Tables &tables)
{
    const Axis along = transform_.along;
    const Tap left = along.tap(tile.x1), right = along.tap(tile.x2 - 1);
    const Interval run = {std::min(left.index, right.index),
                          std::max(left.last_index(), right.last_index()) + 1};
    const std::size_t columns = width(tile);
    std::uint16_t *const offsets = tables.offsets;
    PairWeights *const weights = tables.weights;

    tables_ = tables;
    columns_ = columns;
    run_ = run;
    kept_lines_[0] = kept_lines_[1] = no_line;

    if (method_ == Method::nearest)
        along.for_each_tap(tile.x1, columns,
                           [=](std::size_t i, Tap tap) { offsets[i] = tap.index - run.begin; });
    if (method_ != Method::bilinear)
        return;

    // Pixels are loaded in pairs, so the last one is taken as the second of the pair before.
    const std::int32_t last_pair = std::max(run.begin, run.end - 2);
    along.for_each_tap(tile.x1, columns, [=](std::size_t i, Tap tap) {
        if (tap.index > last_pair) [[unlikely]]
            tap = {last_pair, weight_one};
        offsets[i] = tap.index - run.begin;
        weights[i] = pair_weights(tap.weight);
    });
}

const Byte *Sampler::row(std::int32_t y, Output out)
{
    const Tap tap = transform_.across.tap(y);

    if (method_ == Method::direct)
        return read_line(tap.index, out);
    if (method_ == Method::nearest)
        return nearest_line(tap.index);

    const WidePixel *const first = stretched_line(tap.index);
    routines_->mix(out, first, stretched_line(tap.last_index()), tap.weight, columns_);
    return out.bytes;
}

const Byte *Sampler::untouched_pixel(std::int32_t x, std::int32_t y) const
{
    if (!transform_.is_one_to_one() || premultiplies_ || layer_alpha(*layer_) != 255)
        return nullptr;
    return row_address(layer_->image.planes[0], transform_.across.tap(y).index) +
           std::size_t{info(format_).bytes[0]} * transform_.along.tap(x).index;
}

bool Sampler::yields_opaque_pixels() const
{
    // Only the formats with a byte to spare bring something else than ones along.
    return index(format_) > index(Format::abgr8888);
}

const Byte *Sampler::read_line(std::int32_t line, Output out) const
{
    const transom_image &image = layer_->image;
    const std::size_t count = run_.end - run_.begin;
    const Output unpacked = premultiplies_ ? Output{line_} : out;
    const Byte *pixels = unpacked.bytes;

    if (transform_.transposed)
        unpack_column(unpacked.bytes, image, format_, line, run_.begin, count);
    else if (is_working_format(format_))
        pixels = row_address(image.planes[0], line) + run_.begin * pixel_bytes;
    else
        routines_->unpack[index(format_)](unpacked, source_row(image, format_, line), run_.begin,
                                          count);

    if (!premultiplies_)
        return pixels;
    routines_->premultiply(out, pixels, count);
    return out.bytes;
}

const Byte *Sampler::nearest_line(std::int32_t line)
{
    auto *const kept = reinterpret_cast<Byte *>(tables_.kept[0]);

    if (kept_lines_[0] != line) {
        gather(kept, read_line(line, {line_}), tables_.offsets, columns_);
        kept_lines_[0] = line;
    }
    return kept;
}

// Neighbouring lines never share a place, so each is read and stretched once.
const WidePixel *Sampler::stretched_line(std::int32_t line)
{
    const std::size_t place = line % 2;

    if (kept_lines_[place] != line) {
        const Byte *pixels = read_line(line, {line_});
        Byte lone_pair[2 * pixel_bytes] = {};

        if (run_.end - run_.begin == 1) {
            __builtin_memcpy(lone_pair, pixels, pixel_bytes);
            pixels = lone_pair;
        }
        routines_->stretch(tables_.kept[place], pixels, tables_.offsets, tables_.weights, columns_);
        kept_lines_[place] = line;
    }
    return tables_.kept[place];
}

} // namespace transom::compose
