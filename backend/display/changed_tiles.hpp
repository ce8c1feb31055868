// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/pixels/image.hpp"
#include "backend/pixels/region.hpp"

namespace transom::backend {

// As copy_pixels() into a picture, for an area within it. Returns the parts of the area, in tiles
// of 32x32, that differed. Other frontends report no damage, and many compositors too much.
Region copy_changed_tiles(const Image &picture, Rect area, const Image &source, Point origin);

} // namespace transom::backend
