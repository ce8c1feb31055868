// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <drm/drm_drv.h>

size_t probe = offsetof(struct drm_driver, gem_prime_mmap);
