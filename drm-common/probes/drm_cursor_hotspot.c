// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <drm/drm_drv.h>

int probe = DRIVER_CURSOR_HOTSPOT;
