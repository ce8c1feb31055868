// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A backend's EDID, as VESA's E-EDID 1.4 lays it out.
#pragma once

#include <cstdint>
#include <span>

#include "core-cxx/base/result.hpp"
#include "core-cxx/base/shared_memory.hpp"
#include "core-cxx/display/layout.hpp"

namespace transom::display {

// Whole blocks with correct checksums, in private memory.
using Edid = std::span<std::uint8_t>;

// Copies the EDID that a backend says is `claimed` bytes long, and checks the copy.
// Gives the part of `copy` that is the EDID, or what is wrong with it.
Result<Edid, const char *> read_edid(SharedMemory shared, std::uint32_t claimed,
                                     std::span<std::uint8_t> copy);

// Whether Transom's daemon made it up from the `resolution` node.
bool is_from_transom_daemon(Edid edid);

// Makes each detailed timing that is slower than 23 Hz run at 60, or as near as its clock field
// allows. displ_be's pixel clock overflows at 4K, and the vblank clock would run at that rate.
void repair_pixel_clocks(Edid edid);

// Of the first detailed timing, which is the preferred one. Empty if there is none.
Size preferred_size(Edid edid);

} // namespace transom::display
