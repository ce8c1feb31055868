// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/commands/command.hpp"
#include "backend/xen/device.hpp"

namespace transom::backend {

std::unique_ptr<DeviceKind> make_camera_kind();
std::unique_ptr<Command> make_camera_attach_command();
std::unique_ptr<Command> make_camera_detach_command();

} // namespace transom::backend
