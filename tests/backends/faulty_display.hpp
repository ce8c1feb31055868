// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/display/display.hpp"

namespace transom::backend {

// Displays with displ_be's habits and with faults, each behind an option.
std::unique_ptr<DeviceKind> make_faulty_display_kind(ScreenServices services);

} // namespace transom::backend
