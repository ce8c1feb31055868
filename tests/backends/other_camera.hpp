// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/xen/device.hpp"

namespace transom::backend {

// A camera backend that shares only the test card with the product's. It behaves as xen-troops'
// camera_be does, and has faults behind options.
std::unique_ptr<DeviceKind> make_other_camera_kind();

} // namespace transom::backend
