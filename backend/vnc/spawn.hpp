// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/base/options.hpp"

namespace transom::backend {

// Starts transom-vnc with `descriptors` as its 3, 4 and so on, and with no others of ours.
void spawn_vnc_server(Words arguments, const std::vector<int> &descriptors);

} // namespace transom::backend
