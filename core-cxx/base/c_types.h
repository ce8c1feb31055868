/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* What a header needs in order to be read by both the kernel's C and the core. */
#ifndef TRANSOM_BASE_C_TYPES_H
#define TRANSOM_BASE_C_TYPES_H

#if defined(__KERNEL__) && !defined(__cplusplus)
#include <linux/types.h>
#else
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#endif

#ifdef __cplusplus
#include "core-cxx/base/c_linkage.hpp"
#else
#define TRANSOM_C_BEGIN
#define TRANSOM_C_END
#endif

#endif
