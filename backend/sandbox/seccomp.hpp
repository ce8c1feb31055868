// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

namespace transom::backend {

enum class Sandbox {
    descriptors_only,
    // For DRM, libinput and libudev: ioctls, timers, and reading what every user may.
    devices,
};

// Becomes nobody, and gives up opening files, connecting, starting programs and signalling others.
// Call it before the first thread starts and the first untrusted byte is read.
void enter_sandbox(Sandbox kind);

} // namespace transom::backend
