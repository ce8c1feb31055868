// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <cstdint>

namespace transom {

// A pixel format's code, as DRM and V4L2 both spell it.
constexpr std::uint32_t fourcc(const char (&code)[5])
{
    return static_cast<std::uint32_t>(code[0] | code[1] << 8 | code[2] << 16 | code[3] << 24);
}

} // namespace transom
