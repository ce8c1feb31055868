// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/camera/catalog.hpp"

#include "core-cxx/camera/pixel_format.hpp"

namespace transom::camera {

namespace {

std::uint64_t distance(std::uint64_t one, std::uint64_t other)
{
    return one > other ? one - other : other - one;
}

std::uint64_t microhertz(Fraction rate)
{
    return std::uint64_t{rate.numerator} * 1'000'000 / rate.denominator;
}

} // namespace

const char *Catalog::add(xen::Text format, xen::Text resolution, xen::Text rates_text)
{
    const auto code = parse_fourcc(format);
    if (!code)
        return "expected a format such as YUYV or Y16-BE";
    const auto size = xen::parse_pair(resolution, 'x');
    if (!size)
        return "expected a resolution such as 640x480";
    if (size->first > max_side || size->second > max_side)
        return "a side is longer than 16384 pixels";
    const Picture picture{*code, size->first, size->second};
    // A camera may have the same planes both together and apart, which is one format here.
    if (!rates(picture).empty())
        return nullptr;
    if (mode_count_ == max_modes)
        return "the camera has more than 2048 entries";

    std::size_t end = rate_count_;
    for (xen::Fields fields(rates_text, ','); !fields.done();) {
        const auto rate = xen::parse_pair(fields.next(), '/');
        if (!rate)
            return "expected frame rates such as 30/1,30000/1001";
        if (end == max_rates)
            return "the camera has more than 8192 frame rates";
        rates_[end++] = {rate->first, rate->second};
    }

    insert({picture, contiguous_fourcc(*code), static_cast<std::uint16_t>(rate_count_),
            static_cast<std::uint16_t>(end - rate_count_)});
    rate_count_ = end;
    return nullptr;
}

// XenStore lists in any order. Here a format's entries stay together, the smallest first.
void Catalog::insert(const Mode &mode)
{
    const auto rank = [](const Mode &entry) {
        return std::uint64_t{entry.picture.width} << 32 | entry.picture.height;
    };
    std::size_t place = 0;
    while (place < mode_count_ && modes_[place].shown_fourcc != mode.shown_fourcc)
        place++;
    while (place < mode_count_ && modes_[place].shown_fourcc == mode.shown_fourcc &&
           rank(modes_[place]) < rank(mode))
        place++;
    for (std::size_t at = mode_count_++; at > place; at--)
        modes_[at] = modes_[at - 1];
    modes_[place] = mode;
}

std::uint32_t Catalog::fourcc_at(unsigned index) const
{
    std::uint32_t previous = 0;
    for (const Mode &mode : modes()) {
        if (mode.shown_fourcc != previous && index-- == 0)
            return mode.shown_fourcc;
        previous = mode.shown_fourcc;
    }
    return 0;
}

const Picture *Catalog::picture_at(std::uint32_t fourcc, unsigned index) const
{
    for (const Mode &mode : modes()) {
        if (mode.shown_fourcc == fourcc && index-- == 0)
            return &mode.picture;
    }
    return nullptr;
}

std::span<const Fraction> Catalog::rates(Picture picture) const
{
    const std::uint32_t shown = contiguous_fourcc(picture.fourcc);
    for (const Mode &mode : modes()) {
        if (mode.shown_fourcc == shown && mode.picture.width == picture.width &&
            mode.picture.height == picture.height)
            return {&rates_[mode.first_rate], mode.rate_count};
    }
    return {};
}

Picture Catalog::nearest(Picture wanted) const
{
    std::uint32_t shown = contiguous_fourcc(wanted.fourcc);
    if (!picture_at(shown, 0))
        shown = modes_[0].shown_fourcc;

    Picture best{};
    std::uint64_t least = UINT64_MAX;
    for (const Mode &mode : modes()) {
        const std::uint64_t error = distance(mode.picture.width, wanted.width) +
                                    distance(mode.picture.height, wanted.height);
        if (mode.shown_fourcc == shown && error < least) {
            best = mode.picture;
            least = error;
        }
    }
    return best;
}

Fraction Catalog::nearest_rate(Picture picture, Fraction wanted) const
{
    Fraction best{};
    std::uint64_t least = UINT64_MAX;
    for (const Fraction rate : rates(picture)) {
        if (!is_valid(wanted))
            return rate;
        const std::uint64_t error = distance(microhertz(rate), microhertz(wanted));
        if (error < least) {
            best = rate;
            least = error;
        }
    }
    return best;
}

} // namespace transom::camera
