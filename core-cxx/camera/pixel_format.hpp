// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <cstdint>
#include <optional>

#include "core-cxx/base/fourcc.hpp"
#include "core-cxx/xen/store.hpp"

namespace transom::camera {

inline constexpr std::uint32_t big_endian = 1U << 31;

// A format's name in XenStore, such as YUYV or Y16-BE.
std::optional<std::uint32_t> parse_fourcc(xen::Text label);

// An uncompressed format whose geometry we know.
struct PixelFormat {
    std::uint32_t code;
    // Of the first plane, which is all there is to a packed format.
    std::uint8_t bits;
    std::uint8_t planes = 1;
    // The other planes have this many times fewer bytes in a row, and fewer rows. Zero bytes
    // stands for twice as many.
    std::uint8_t fewer_bytes = 1;
    std::uint8_t fewer_rows = 1;
    // V4L2's name for the same planes in separate buffers.
    std::uint32_t scattered = 0;

    std::uint32_t row_bytes(std::uint32_t width) const { return (width * bits + 7) / 8; }
    std::uint32_t rows_in(unsigned plane, std::uint32_t height) const;
    // A plane's stride or row length, given the first plane's.
    std::uint64_t scaled_for(unsigned plane, std::uint64_t bytes) const;
};

// Null for a compressed or unknown format, whose bytes are passed on as they come.
const PixelFormat *find_pixel_format(std::uint32_t code);

// The name under which user space sees a backend's format.
std::uint32_t contiguous_fourcc(std::uint32_t code);

} // namespace transom::camera
