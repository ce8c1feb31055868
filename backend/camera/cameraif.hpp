// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/xen/abi.hpp"

extern "C" {
#include <xen/io/cameraif.h>
}
