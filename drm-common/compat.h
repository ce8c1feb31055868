/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* What differs in DRM between the kernels that we build for. See probes/. */
#ifndef TRANSOM_DRM_COMPAT_H
#define TRANSOM_DRM_COMPAT_H

#include <linux/dma-buf.h>
#include <linux/hrtimer.h>

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_state_helper.h>
#include <drm/drm_drv.h>
#include <drm/drm_fbdev_shmem.h>
#include <drm/drm_framebuffer.h>
#include <drm/drm_gem.h>

#include "probed.h"

#define TRANSOM_DRIVER_CURSOR_HOTSPOT DRIVER_CURSOR_HOTSPOT
#define TRANSOM_COMPAT_DRIVER_OPS .date = "0"
#define TRANSOM_IMPORT_DMA_BUF MODULE_IMPORT_NS(DMA_BUF)
#define TRANSOM_FB_CREATE_PARAMETERS \
	struct drm_device *drm, struct drm_file *file, const struct drm_mode_fb_cmd2 *command
#define TRANSOM_FB_CREATE_LAYOUT command

#define TRANSOM_STATE_FUNCS(object)							\
	.reset = drm_atomic_helper_##object##_reset,					\
	.atomic_duplicate_state = drm_atomic_helper_##object##_duplicate_state,	\
	.atomic_destroy_state = drm_atomic_helper_##object##_destroy_state

static inline void transom_compat_hot_spot(const struct drm_plane_state *state, int *x, int *y)
{
	*x = state->hotspot_x;
	*y = state->hotspot_y;
}

static inline int transom_compat_vmap(struct drm_gem_object *object, struct iosys_map *map)
{
	if (object->import_attach)
		return dma_buf_vmap_unlocked(object->import_attach->dmabuf, map);
	return drm_gem_vmap_unlocked(object, map);
}

static inline void transom_compat_vunmap(struct drm_gem_object *object, struct iosys_map *map)
{
	if (object->import_attach)
		dma_buf_vunmap_unlocked(object->import_attach->dmabuf, map);
	else
		drm_gem_vunmap_unlocked(object, map);
}

static inline void transom_compat_hrtimer_setup(struct hrtimer *timer,
						enum hrtimer_restart (*function)(struct hrtimer *))
{
	hrtimer_init(timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	timer->function = function;
}

static inline void transom_compat_console_setup(struct drm_device *drm)
{
	drm_fbdev_shmem_setup(drm, 32);
}

#endif
