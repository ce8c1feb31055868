// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/commands/command.hpp"
#include "backend/viewer/local_viewers.hpp"

namespace transom::backend {

std::unique_ptr<Command> make_view_command(LocalViewers &viewers);

} // namespace transom::backend
