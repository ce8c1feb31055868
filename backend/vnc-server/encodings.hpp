// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The pseudo-encodings that LibVNCServer lacks, as the community's RFB specification names them.
#pragma once

#include "backend/pixels/geometry.hpp"
#include "backend/vnc-server/stream.hpp"

namespace transom::backend {

enum class Encoding : std::int32_t {
    raw = 0,
    cursor = -239,
    qemu_extended_key_event = -258,
    cursor_with_alpha = -314,
    extended_mouse_buttons = -316,
    vmware_cursor = 0x574d5664,
};

inline std::string rectangle_header(Rect rect, Encoding encoding)
{
    return big_endian<std::uint16_t, std::uint16_t, std::uint16_t, std::uint16_t>(
               rect.x, rect.y, rect.width, rect.height) +
           big_endian(static_cast<std::int32_t>(encoding));
}

} // namespace transom::backend
