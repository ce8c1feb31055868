// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/display/screen_service.hpp"

namespace transom::backend {

class Inputs;

std::unique_ptr<ScreenService> make_vnc_service(Inputs &inputs);

} // namespace transom::backend
