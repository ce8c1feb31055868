// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * DRM makes a commit's out-fences take their lock and their names from the CRTC
 * or the connector. But a program can keep a sync file after the device has been
 * unplugged and freed, so ours depend on nothing but this module.
 */

#include <linux/dma-fence.h>
#include <linux/module.h>

#include <drm/drm_vblank.h>

#include "drm-common/pipe.h"

static DEFINE_SPINLOCK(fence_lock);

static const char *fence_name(struct dma_fence *fence)
{
	return KBUILD_MODNAME;
}

static void fence_release(struct dma_fence *fence)
{
	dma_fence_free(fence);
	module_put(THIS_MODULE);
}

static const struct dma_fence_ops fence_ops = {
	.get_driver_name = fence_name,
	.get_timeline_name = fence_name,
	.release = fence_release,
};

static void adopt(struct dma_fence *fence)
{
	if (!fence)
		return;

	__module_get(THIS_MODULE);
	transom_compat_fence_rehome(fence, &fence_ops, &fence_lock);
}

/* The fences are new, and nobody else has them before the commit returns. */
void transom_fences_adopt(struct drm_atomic_state *state)
{
	struct drm_connector_state *connector_state;
	struct drm_crtc_state *crtc_state;
	struct drm_connector *connector;
	struct drm_crtc *crtc;
	unsigned int i;

	for_each_new_crtc_in_state(state, crtc, crtc_state, i)
		if (crtc_state->event)
			adopt(crtc_state->event->base.fence);

	for_each_new_connector_in_state(state, connector, connector_state, i)
		if (connector_state->writeback_job)
			adopt(connector_state->writeback_job->out_fence);
}
