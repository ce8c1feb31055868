// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <drm/drm_fbdev_shmem.h>
