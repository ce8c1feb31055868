// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <array>
#include <span>

#include "core-cxx/camera/cameraif.hpp"
#include "core-cxx/xen/store.hpp"

namespace transom::camera {

inline constexpr std::uint32_t max_side = 16384;

constexpr bool is_valid(Fraction fraction)
{
    return fraction.numerator != 0 && fraction.denominator != 0;
}

constexpr bool same(Fraction one, Fraction other)
{
    return std::uint64_t{one.numerator} * other.denominator ==
           std::uint64_t{other.numerator} * one.denominator;
}

// The formats, resolutions and frame rates that XenStore lists. Pictures that are passed in may
// have either name of their format; those that are returned have the backend's.
class Catalog {
public:
    static constexpr std::size_t max_modes = 2048;
    static constexpr std::size_t max_rates = 8192;

    // Returns null, or why the entry was left out.
    [[nodiscard]] const char *add(xen::Text format, xen::Text resolution, xen::Text rates);

    // Under user space's names. Zero past the end.
    std::uint32_t fourcc_at(unsigned index) const;
    const Picture *picture_at(std::uint32_t fourcc, unsigned index) const;
    // Empty if the picture is not listed.
    std::span<const Fraction> rates(Picture picture) const;

    // For a catalog that is not empty.
    Picture first() const { return modes_[0].picture; }
    Picture nearest(Picture wanted) const;
    // Invalid if the picture is not listed.
    Fraction nearest_rate(Picture picture, Fraction wanted) const;

private:
    struct Mode {
        Picture picture;
        std::uint32_t shown_fourcc;
        std::uint16_t first_rate;
        std::uint16_t rate_count;
    };

    void insert(const Mode &mode);
    std::span<const Mode> modes() const { return {modes_.data(), mode_count_}; }

    std::array<Mode, max_modes> modes_;
    std::array<Fraction, max_rates> rates_;
    std::size_t mode_count_ = 0;
    std::size_t rate_count_ = 0;
};

} // namespace transom::camera
