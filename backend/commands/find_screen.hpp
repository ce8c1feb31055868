// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/display/screen.hpp"
#include "backend/xen/bus.hpp"

namespace transom::backend {

// The daemon's half of a ScreenChoice: `question` has its words. Throws if there is no such screen.
Screen &find_screen(const Bus &bus, const Words &question);

} // namespace transom::backend
