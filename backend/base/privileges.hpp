// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <sys/types.h>

namespace transom::backend {

inline constexpr uid_t nobody = 65534;

// For good, and with no further groups. Does nothing unless the process is root's.
void drop_root(uid_t user = nobody, gid_t group = nobody);

} // namespace transom::backend
