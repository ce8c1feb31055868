// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/display/displif_extension.hpp"
#include "backend/xen/abi.hpp"

extern "C" {
#include <xen/io/displif.h>
}
