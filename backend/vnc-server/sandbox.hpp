// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

namespace transom::backend {

// Becomes nobody, and gives up opening files, connecting, starting programs and signalling others.
// Call it before the first thread starts and the viewer's first byte is read.
void enter_sandbox();

} // namespace transom::backend
