/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* What differs in DRM between the kernels that we build for. See probes/. */
#ifndef TRANSOM_DRM_COMPAT_H
#define TRANSOM_DRM_COMPAT_H

#include <linux/dma-buf.h>
#include <linux/dma-resv.h>
#include <linux/hrtimer.h>

#include <drm/drm_atomic.h>
#include <drm/drm_atomic_state_helper.h>
#include <drm/drm_drv.h>
#include <drm/drm_file.h>
#include <drm/drm_framebuffer.h>
#include <drm/drm_gem.h>
#include <drm/drm_prime.h>

#include "probed.h"

#ifdef HAVE_DRM_ATOMIC_COMMIT
#define drm_atomic_state drm_atomic_commit
#endif

/* MODULE_IMPORT_NS() takes a bare word in some kernels and a string in others. */
#define TRANSOM_IMPORT_DMA_BUF MODULE_INFO(import_ns, "DMA_BUF")

/* The state hooks of a plane, crtc or connector, to which newer kernels are adding others. */
#define TRANSOM_STATE_FUNCS(object)							\
	.reset = drm_atomic_helper_##object##_reset,					\
	.atomic_duplicate_state = drm_atomic_helper_##object##_duplicate_state,	\
	.atomic_destroy_state = drm_atomic_helper_##object##_destroy_state

/* The console */

#if defined(HAVE_DRM_CLIENT_SETUP)
#include <drm/clients/drm_client_setup.h>
#include <drm/drm_fbdev_shmem.h>
#define transom_compat_console_setup(drm) drm_client_setup(drm, NULL)
#define TRANSOM_COMPAT_CONSOLE_OPS DRM_FBDEV_SHMEM_DRIVER_OPS,
#elif defined(HAVE_DRM_FBDEV_SHMEM)
#include <drm/drm_fbdev_shmem.h>
#define transom_compat_console_setup(drm) drm_fbdev_shmem_setup(drm, 32)
#define TRANSOM_COMPAT_CONSOLE_OPS
#else
#include <drm/drm_fb_helper.h>
#define transom_compat_console_setup(drm) drm_fbdev_generic_setup(drm, 32)
#define TRANSOM_COMPAT_CONSOLE_OPS
#endif

/* Fields of struct drm_driver that only older kernels have or need, each with its comma */

#ifdef HAVE_DRM_DRIVER_DATE
#define TRANSOM_COMPAT_DATE .date = "0",
#else
#define TRANSOM_COMPAT_DATE
#endif

#ifdef HAVE_DRM_DRIVER_GEM_PRIME_MMAP
#define TRANSOM_COMPAT_PRIME_OPS				\
	.prime_handle_to_fd = drm_gem_prime_handle_to_fd,	\
	.prime_fd_to_handle = drm_gem_prime_fd_to_handle,	\
	.gem_prime_mmap = drm_gem_prime_mmap,
#else
#define TRANSOM_COMPAT_PRIME_OPS
#endif

/* Framebuffers */

#ifdef HAVE_DRM_FB_CREATE_FORMAT
#define TRANSOM_FB_CREATE_PARAMETERS							\
	struct drm_device *drm, struct drm_file *file, const struct drm_format_info *format,	\
	const struct drm_mode_fb_cmd2 *command
#define transom_compat_fb_create(funcs) \
	drm_gem_fb_create_with_funcs(drm, file, format, command, funcs)
#else
#define TRANSOM_FB_CREATE_PARAMETERS \
	struct drm_device *drm, struct drm_file *file, const struct drm_mode_fb_cmd2 *command
#define transom_compat_fb_create(funcs) drm_gem_fb_create_with_funcs(drm, file, command, funcs)
#endif

/* Mapping a buffer needs its reservation lock where dma-buf has an unlocked form too. */

static inline void transom_compat_map_lock(struct drm_gem_object *object)
{
#ifdef HAVE_DMA_BUF_VMAP_UNLOCKED
	dma_resv_lock(object->resv, NULL);
#endif
}

static inline void transom_compat_map_unlock(struct drm_gem_object *object)
{
#ifdef HAVE_DMA_BUF_VMAP_UNLOCKED
	dma_resv_unlock(object->resv);
#endif
}

/* Fences */

static inline void transom_compat_fence_rehome(struct dma_fence *fence,
					       const struct dma_fence_ops *ops, spinlock_t *lock)
{
#ifdef HAVE_DMA_FENCE_INLINE_LOCK
	RCU_INIT_POINTER(fence->ops, ops);
	if (!test_bit(DMA_FENCE_FLAG_INLINE_LOCK_BIT, &fence->flags))
		fence->extern_lock = lock;
#else
	fence->ops = ops;
	fence->lock = lock;
#endif
}

/* The cursor */

#ifdef HAVE_DRM_ASYNC_CHECK_FLIP
#define TRANSOM_ASYNC_CHECK_PARAMETERS(plane, state) \
	struct drm_plane *plane, struct drm_atomic_state *state, bool flip
#else
#define TRANSOM_ASYNC_CHECK_PARAMETERS(plane, state) \
	struct drm_plane *plane, struct drm_atomic_state *state
#endif

#ifdef HAVE_DRM_CURSOR_HOTSPOT
#define TRANSOM_DRIVER_CURSOR_HOTSPOT DRIVER_CURSOR_HOTSPOT
#else
#define TRANSOM_DRIVER_CURSOR_HOTSPOT 0
#endif

/* Lists the cursor plane to an atomic client without DRM_CLIENT_CAP_CURSOR_PLANE_HOTSPOT. */
static inline void transom_compat_list_cursor_plane(struct drm_file *file)
{
#ifdef HAVE_DRM_CURSOR_HOTSPOT
	file->supports_virtualized_cursor_plane = true;
#endif
}

static inline void transom_compat_hot_spot(const struct drm_plane_state *state, int *x, int *y)
{
#ifdef HAVE_DRM_CURSOR_HOTSPOT
	*x = state->hotspot_x;
	*y = state->hotspot_y;
#else
	*x = state->fb->hot_x;
	*y = state->fb->hot_y;
#endif
}

/* Tells desktops that a cursor may be smaller than DRM_CAP_CURSOR_WIDTH. */
static inline int transom_compat_hint_cursor_sizes(struct drm_plane *plane)
{
#ifdef HAVE_DRM_SIZE_HINTS
	static const struct drm_plane_size_hint hints[] = {
		{ 64, 64 }, { 128, 128 }, { 256, 256 }, { 512, 512 },
	};
	unsigned int count = 0;

	while (count < ARRAY_SIZE(hints) && hints[count].width <= plane->dev->mode_config.cursor_width)
		count++;
	return count ? drm_plane_add_size_hints_property(plane, hints, count) : 0;
#else
	return 0;
#endif
}

static inline void transom_compat_hrtimer_setup(struct hrtimer *timer,
						enum hrtimer_restart (*function)(struct hrtimer *))
{
#ifdef HAVE_HRTIMER_SETUP
	hrtimer_setup(timer, function, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
#else
	hrtimer_init(timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	timer->function = function;
#endif
}

#endif
