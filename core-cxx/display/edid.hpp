// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <cstdint>
#include <span>

#include "core-cxx/base/result.hpp"
#include "core-cxx/base/shared_memory.hpp"

namespace transom::display {

// Copies the EDID that a backend says is `claimed` bytes long, and checks the copy.
// Gives the part of `copy` that is the EDID, or what is wrong with it.
Result<std::span<const std::uint8_t>, const char *>
read_edid(SharedMemory shared, std::uint32_t claimed, std::span<std::uint8_t> copy);

} // namespace transom::display
