// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The C++ half of c_types.h.
#pragma once

#define TRANSOM_C_BEGIN extern "C" {
#define TRANSOM_C_END }
