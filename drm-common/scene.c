// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Changes what a CRTC should show. Fences wait for all of this, and lockdep is told so. */

#include <linux/dma-fence.h>

#include "drm-common/pipe.h"

static bool scene_lock(struct transom_scene_state *scene)
{
	bool cookie = dma_fence_begin_signalling();

	mutex_lock(&scene->lock);
	transom_stack_move(&scene->previous, &scene->stack);
	return cookie;
}

/* The old framebuffers go last: the last reference to one calls its exporter and the driver. */
static void scene_unlock(struct transom_scene_state *scene, bool cookie)
{
	unsigned int i, count = scene->previous.scene.layer_count;
	struct drm_framebuffer *fbs[TRANSOM_MAX_LAYERS];

	for (i = 0; i < count; i++)
		fbs[i] = scene->previous.origins[i].fb;
	mutex_unlock(&scene->lock);
	dma_fence_end_signalling(cookie);

	for (i = 0; i < count; i++)
		drm_framebuffer_put(fbs[i]);
}

static enum transom_power scene_wanted_power(const struct transom_pipe *pipe,
					     const struct drm_crtc_state *state)
{
	const struct transom_output *output = pipe->output;

	if (!(state->connector_mask & drm_connector_mask(&output->connector)) ||
	    drm_dev_is_unplugged(&output->kms->drm))
		return TRANSOM_POWER_OFF;
	if (state->active)
		return TRANSOM_POWER_ON;

	/* An output that was never lit has nothing to blank. */
	return pipe->scene.power == TRANSOM_POWER_OFF ? TRANSOM_POWER_OFF : TRANSOM_POWER_BLANK;
}

void transom_scene_commit(struct transom_pipe *pipe, struct drm_crtc_state *crtc_state,
			  struct drm_atomic_state *state)
{
	struct transom_scene_state *scene = &pipe->scene;
	bool cookie = scene_lock(scene);
	enum transom_power power = scene_wanted_power(pipe, crtc_state);

	if (!crtc_state->active || crtc_state->mode_changed)
		transom_clock_stop(pipe);
	if (crtc_state->active && !pipe->clock.running)
		transom_clock_start(pipe, &crtc_state->adjusted_mode);
	transom_flip_begin(pipe, crtc_state);

	transom_stack_set_crtc(&scene->stack, crtc_state);
	transom_stack_set_planes(&scene->stack, &scene->previous, crtc_state->crtc, state);

	if (power == TRANSOM_POWER_ON && (scene->power != power || crtc_state->mode_changed)) {
		drm_mode_copy(&scene->mode, &crtc_state->mode);
		scene->mode_changed = true;
		transom_damage_all(scene);
	} else {
		transom_damage_commit(pipe, state);
	}
	scene->power = power;
	scene_unlock(scene, cookie);
}

void transom_scene_update_planes(struct transom_pipe *pipe, struct drm_atomic_state *state)
{
	struct transom_scene_state *scene = &pipe->scene;
	bool cookie = scene_lock(scene);

	transom_stack_set_planes(&scene->stack, &scene->previous, &pipe->output->crtc, state);
	transom_damage_commit(pipe, state);
	scene_unlock(scene, cookie);
}

void transom_scene_clear(struct transom_pipe *pipe)
{
	struct transom_scene_state *scene = &pipe->scene;
	bool cookie = scene_lock(scene);

	transom_clock_stop(pipe);
	scene->stack.scene.layer_count = 0;
	scene->power = TRANSOM_POWER_OFF;
	scene_unlock(scene, cookie);
}
