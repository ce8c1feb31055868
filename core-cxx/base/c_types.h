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

/* The core hands its formats through templates, where the compiler cannot check them. */
#ifdef __cplusplus
#define TRANSOM_PRINTF(format, arguments)
#else
#define TRANSOM_PRINTF(format, arguments) __printf(format, arguments)
#endif

#ifdef __cplusplus
#define TRANSOM_C_BEGIN extern "C" {
#define TRANSOM_C_END }
#else
#define TRANSOM_C_BEGIN
#define TRANSOM_C_END
#endif

#endif
