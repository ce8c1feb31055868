/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* What differs in DRM between the kernels that we build for. See probes/. */
#ifndef TRANSOM_DRM_COMPAT_H
#define TRANSOM_DRM_COMPAT_H

#include <drm/drm_drv.h>

#include "probed.h"

#define TRANSOM_DRIVER_CURSOR_HOTSPOT DRIVER_CURSOR_HOTSPOT
#define TRANSOM_COMPAT_DRIVER_OPS .date = "0"

#endif
