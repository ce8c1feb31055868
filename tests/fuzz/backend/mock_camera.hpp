// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Stands in, at link time, for the test card, whose frames take too long to draw.
#pragma once

#include "tests/fuzz/fuzzer.hpp"

namespace transom::test {

// The camera, if it is open, brings a frame, has a control changed, or is unplugged.
void send_camera_event(Input &input);

} // namespace transom::test
