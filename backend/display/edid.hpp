// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <span>
#include <vector>

#include "backend/pixels/geometry.hpp"

namespace transom::backend {

using Edid = std::vector<std::uint8_t>;

inline constexpr std::size_t edid_block_size = 128;

// A monitor of 96 dots per inch whose only mode is exactly `size`, at exactly 60 Hz or at about
// any other rate.
Edid make_edid(Size size, std::uint32_t refresh_hz, std::uint32_t serial_number);

// Sets the last byte so that all of them add up to zero.
void set_checksum(std::span<std::uint8_t> bytes);

} // namespace transom::backend
