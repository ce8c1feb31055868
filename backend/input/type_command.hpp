// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/commands/command.hpp"

namespace transom::backend {

std::unique_ptr<Command> make_type_command();

} // namespace transom::backend
