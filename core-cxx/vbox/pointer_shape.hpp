// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "core-cxx/base/shared_memory.hpp"
#include "core-cxx/vbox/vbox.h"

namespace transom::vbox {

// The bytes that both masks take, with the gap between them.
std::uint64_t masks_size(const transom_vbox_cursor &cursor);

// Writes the AND mask, then the XOR mask with straight alpha.
void write_masks(const transom_vbox_cursor &cursor, SharedMemory masks);

} // namespace transom::vbox
