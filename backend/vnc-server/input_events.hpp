// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// RFB's input messages, each read from its type byte on. LibVNCServer knows neither key codes nor
// more than eight buttons, and disconnects a viewer that has a large clipboard.
#pragma once

#include "backend/viewer/messages.hpp"
#include "backend/vnc-server/stream.hpp"

namespace transom::backend {

message::Key read_key_event(Stream &viewer);
message::Key read_qemu_key_event(Stream &viewer);
// `extended` once the viewer has been told that ExtendedMouseButtons is understood.
message::Pointer read_pointer_event(Stream &viewer, bool extended);
// Viewers send their clipboard unasked, so it must never reach the guest.
void skip_cut_text(Stream &viewer);

} // namespace transom::backend
