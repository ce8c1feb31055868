// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Carries out a commit.
 *
 * DRM's stock tail switches a CRTC off and on again whenever its connectors
 * change, which would make every screenshot flash the screen. This one tells
 * an output only what has changed for it.
 */

#include <drm/drm_atomic_helper.h>

#include "drm-common/pipe.h"

static void transom_commit_tail(struct drm_atomic_state *state)
{
	struct drm_crtc_state *crtc_state;
	struct drm_crtc *crtc;
	unsigned int i;

	drm_atomic_helper_update_legacy_modeset_state(state->dev, state);

	for_each_new_crtc_in_state(state, crtc, crtc_state, i)
		transom_flip_await_last_frame(crtc_to_pipe(crtc), crtc_state);

	/* The readers of every CRTC go first, so that no host delays a writeback fence. */
	for_each_new_crtc_in_state(state, crtc, crtc_state, i) {
		transom_readers_before_commit(crtc_to_pipe(crtc));
		transom_scene_commit(crtc_to_pipe(crtc), crtc_state, state);
		transom_readers_commit(crtc_to_pipe(crtc), state);
	}

	for_each_new_crtc_in_state(state, crtc, crtc_state, i) {
		transom_present(crtc_to_pipe(crtc));
		transom_flip_finish(crtc_to_pipe(crtc));
	}

	drm_atomic_helper_commit_hw_done(state);
	drm_atomic_helper_wait_for_flip_done(state->dev, state);
	drm_atomic_helper_cleanup_planes(state->dev, state);
}

/* The last moment at which a commit can fail, and so the time to allocate for it. */
static int transom_commit_setup(struct drm_atomic_state *state)
{
	struct drm_crtc_state *crtc_state;
	struct drm_crtc *crtc;
	unsigned int i;
	int ret;

	for_each_new_crtc_in_state(state, crtc, crtc_state, i) {
		struct transom_pipe *pipe = crtc_to_pipe(crtc);

		if (!crtc_state->active || !pipe->output->funcs->present)
			continue;

		ret = transom_renderer_reserve(&pipe->shown.renderer);
		if (ret)
			return ret;
	}
	transom_fences_adopt(state);
	return 0;
}

const struct drm_mode_config_helper_funcs transom_commit_funcs = {
	.atomic_commit_setup = transom_commit_setup,
	.atomic_commit_tail = transom_commit_tail,
};
