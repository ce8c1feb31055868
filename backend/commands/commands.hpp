// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/commands/command.hpp"
#include "backend/xen/device.hpp"

namespace transom::backend {

// The daemon serves `kinds`, and answers for `commands`.
std::unique_ptr<Command> make_serve_command(DeviceKinds kinds, const Commands &commands);
std::unique_ptr<Command> make_list_command();
std::unique_ptr<Command> make_screenshot_command();

} // namespace transom::backend
