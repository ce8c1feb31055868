// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <functional>

#include "backend/pixels/cursor.hpp"
#include "backend/vnc-server/encodings.hpp"

namespace transom::backend {

// From XRGB8888 to the viewer's pixel format.
using PixelTranslator = std::function<std::string(Size size, std::vector<std::uint32_t> pixels)>;

// One rectangle of a FramebufferUpdate, in one of the three cursor encodings. LibVNCServer's own
// has no alpha, and fails above 89x89.
std::string encode_cursor(const Cursor &cursor, Encoding encoding,
                          const PixelTranslator &translate);

} // namespace transom::backend
