// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * What we do behind DRM's back, for want of a supported way.
 *
 * The kernel's fault: a commit's out-fences take their lock and their names from
 * the CRTC or the connector, and hold no reference to either. A program that
 * reads its sync file after the device has been unplugged reads freed memory.
 * DRM creates these fences itself and offers no hook, so each is pointed at this
 * module before anybody else can see it.
 *
 * test_fences_outlive_the_card_and_its_module fails without this.
 */

#include <linux/dma-fence.h>
#include <linux/module.h>
#include <linux/rcupdate.h>
#include <linux/slab.h>

#include <drm/drm_vblank.h>
#include <drm/drm_writeback.h>

#include "drm-common/pipe.h"

static DEFINE_SPINLOCK(fence_lock);

static const char *fence_name(struct dma_fence *fence)
{
	return KBUILD_MODNAME;
}

/* transom_fences_exit() waits for this to return, so the module may let go of itself here. */
static void fence_free(struct rcu_head *rcu)
{
	kfree(container_of(rcu, struct dma_fence, rcu));
	module_put(THIS_MODULE);
}

static void fence_release(struct dma_fence *fence)
{
	call_rcu(&fence->rcu, fence_free);
}

static const struct dma_fence_ops fence_ops = {
	.get_driver_name = fence_name,
	.get_timeline_name = fence_name,
	.release = fence_release,
};

static void fence_adopt(struct dma_fence *fence)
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
			fence_adopt(crtc_state->event->base.fence);

	for_each_new_connector_in_state(state, connector, connector_state, i)
		if (connector_state->writeback_job)
			fence_adopt(connector_state->writeback_job->out_fence);
}

void transom_fences_exit(void)
{
	/* A task may have been preempted on its way out of fence_release(). */
	if (IS_ENABLED(CONFIG_PREEMPTION))
		synchronize_rcu_tasks();
	rcu_barrier();
}
