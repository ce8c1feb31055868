// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include "core-cxx/compose/line_sampler.hpp"

#include "core-cxx/compose/stack.hpp"

namespace transom::compose {
namespace {

constexpr std::int32_t no_row = -1;

PairWeights pair_weights(std::int32_t second)
{
    constexpr std::uint64_t each_channel = 0x0001000100010001;

    // The first weight is in the low byte: weight_one - second + (second << 8).
    return std::bit_cast<PairWeights>(weight_one * each_channel + second * (255 * each_channel));
}

} // namespace

LineSampler::LineSampler(const transom_layer &layer, const Routines &routines, Byte *buffer)
    : layer_(&layer), routines_(&routines), buffer_(buffer), format_(format_of(layer.image.format)),
      transform_(layer), premultiplies_(needs_premultiplying(layer))
{
    if (transform_.interpolates())
        method_ = Method::bilinear;
    else if (along_rows().step() != fixed_one)
        method_ = Method::nearest;
    else if (!along_rows().is_one_to_one())
        method_ = Method::reversed;
}

std::int32_t LineSampler::max_length() const
{
    return (max_run_pixels - 3) * fixed_one / std::max(along_rows().step(), fixed_one) + 1;
}

void LineSampler::start(Interval part, const Tables &tables)
{
    const Axis along = along_rows();
    const Interval run = along.pixels_for(part);
    const std::size_t length = part.end - part.begin;
    std::uint16_t *const offsets = tables.offsets;
    PairWeights *const weights = tables.weights;

    tables_ = tables;
    length_ = length;
    run_ = run;
    kept_rows_[0] = kept_rows_[1] = no_row;

    if (method_ == Method::nearest)
        along.for_each_tap(part.begin, length,
                           [=](std::size_t i, Tap tap) { offsets[i] = tap.index - run.begin; });
    if (method_ != Method::bilinear)
        return;

    // Pixels are loaded in pairs, so the last one is taken as the second of the pair before.
    const std::int32_t last_pair = std::max(run.begin, run.end - 2);
    along.for_each_tap(part.begin, length, [=](std::size_t i, Tap tap) {
        if (tap.index > last_pair) [[unlikely]]
            tap = {last_pair, weight_one};
        offsets[i] = tap.index - run.begin;
        weights[i] = pair_weights(tap.weight);
    });
}

const Byte *LineSampler::line(std::int32_t place, Output out)
{
    const Tap tap = down_columns().tap(place);

    if (method_ == Method::direct)
        return read_row(tap.index, out);
    if (method_ == Method::nearest)
        return nearest_row(tap.index);

    if (method_ == Method::reversed) {
        routines_->reverse(out, read_row(tap.index, {buffer_}), length_);
    } else {
        const WidePixel *const first = stretched_row(tap.index);
        routines_->mix(out, first, stretched_row(tap.last_index()), tap.weight, length_);
    }
    return out.bytes;
}

void LineSampler::prefetch(std::int32_t place) const
{
    const Tap tap = down_columns().tap(place);
    const std::size_t begin = row_bytes(format_, 0, run_.begin),
                      end = row_bytes(format_, 0, run_.end);

    for (std::int32_t row = tap.index; row <= tap.last_index(); row++)
        prefetch_bytes(row_address(layer_->image.planes[0], row) + begin, end - begin);
}

const Byte *LineSampler::untouched_pixel(std::int32_t x, std::int32_t y) const
{
    if (!transform_.is_one_to_one() || premultiplies_ || layer_alpha(*layer_) != 255)
        return nullptr;
    return row_address(layer_->image.planes[0], transform_.across.tap(y).index) +
           row_bytes(format_, 0, transform_.along.tap(x).index);
}

const Byte *LineSampler::read_row(std::int32_t row, Output out) const
{
    const transom_image &image = layer_->image;
    const std::size_t count = run_.end - run_.begin;
    const Output unpacked = premultiplies_ ? Output{buffer_} : out;
    const Byte *pixels = unpacked.bytes;

    if (is_working_format(format_))
        pixels = row_address(image.planes[0], row) + run_.begin * pixel_bytes;
    else
        routines_->unpack[index(format_)](unpacked, source_row(image, format_, row), run_.begin,
                                          count);

    if (!premultiplies_)
        return pixels;
    routines_->premultiply(out, pixels, count);
    return out.bytes;
}

const Byte *LineSampler::nearest_row(std::int32_t row)
{
    auto *const kept = reinterpret_cast<Byte *>(tables_.kept[0]);

    if (kept_rows_[0] != row) {
        gather(kept, read_row(row, {buffer_}), tables_.offsets, length_);
        kept_rows_[0] = row;
    }
    return kept;
}

// Neighbouring rows never share a place, so each is read and stretched once.
const WidePixel *LineSampler::stretched_row(std::int32_t row)
{
    const std::size_t place = row % 2;

    if (kept_rows_[place] != row) {
        const Byte *pixels = read_row(row, {buffer_});
        Byte lone_pair[2 * pixel_bytes] = {};

        if (run_.end - run_.begin == 1) {
            __builtin_memcpy(lone_pair, pixels, pixel_bytes);
            pixels = lone_pair;
        }
        routines_->stretch(tables_.kept[place], pixels, tables_.offsets, tables_.weights, length_);
        kept_rows_[place] = row;
    }
    return tables_.kept[place];
}

} // namespace transom::compose
