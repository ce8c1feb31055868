// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Carries out a commit, one CRTC at a time.
 *
 * DRM's stock tail switches a CRTC off and on again whenever its connectors
 * change, which would make every screenshot flash the screen. This one tells
 * the output only what has changed for it.
 */

#include <drm/drm_atomic_helper.h>
#include <drm/drm_vblank.h>

#include "drm-common/pipe.h"

/**
 * struct flip - a commit's event, between the commit's start and its frame
 * @event: the event, or NULL
 * @on_clock: it holds a vblank reference
 * @began: the vblank count at the start
 */
struct flip {
	struct drm_pending_vblank_event *event;
	bool on_clock;
	u64 began;
};

static struct flip flip_begin(struct drm_crtc_state *state)
{
	struct flip flip = { .event = state->event };

	state->event = NULL;
	flip.on_clock = flip.event && state->active && !drm_crtc_vblank_get(state->crtc);
	if (flip.on_clock)
		flip.began = drm_crtc_accurate_vblank_count(state->crtc);
	return flip;
}

/* A frame that took until past its vblank does not wait for another. */
static void flip_finish(struct drm_crtc *crtc, const struct flip *flip)
{
	if (!flip->event)
		return;

	spin_lock_irq(&crtc->dev->event_lock);
	if (flip->on_clock && drm_crtc_accurate_vblank_count(crtc) == flip->began) {
		drm_crtc_arm_vblank_event(crtc, flip->event);
	} else {
		drm_crtc_send_vblank_event(crtc, flip->event);
		if (flip->on_clock)
			drm_crtc_vblank_put(crtc);
	}
	spin_unlock_irq(&crtc->dev->event_lock);
}

static enum transom_power wanted_power(const struct transom_output *output,
				       const struct drm_crtc_state *state)
{
	if (!(state->connector_mask & drm_connector_mask(&output->connector)) ||
	    drm_dev_is_unplugged(&output->kms->drm))
		return TRANSOM_POWER_OFF;
	if (state->active)
		return TRANSOM_POWER_ON;

	/* An output that was never lit has nothing to blank. */
	return output->power == TRANSOM_POWER_OFF ? TRANSOM_POWER_OFF : TRANSOM_POWER_BLANK;
}

static void power_down(struct transom_output *output, enum transom_power power)
{
	if (output->power == power)
		return;

	output->power = power;
	output->pipe->cursor_taken = false;
	if (output->funcs->disable)
		output->funcs->disable(output, power);
}

static void update_output(struct transom_output *output, const struct drm_crtc_state *crtc_state,
			  struct drm_atomic_state *state)
{
	enum transom_power power = wanted_power(output, crtc_state);

	if (power != TRANSOM_POWER_ON) {
		power_down(output, power);
	} else if (output->power != TRANSOM_POWER_ON || crtc_state->mode_changed) {
		output->power = TRANSOM_POWER_ON;
		drm_mode_copy(&output->mode, &crtc_state->mode);
		if (output->funcs->enable)
			output->funcs->enable(output, &output->mode);
		transom_frame_repaint(output->pipe);
	} else {
		transom_frame_commit(output->pipe, state);
	}
}

static void update_clock(struct transom_pipe *pipe, const struct drm_crtc_state *state)
{
	if (!state->active || state->mode_changed)
		transom_clock_stop(pipe);
	if (state->active && !pipe->clock.running)
		transom_clock_start(pipe, &state->adjusted_mode);
}

/*
 * Unlocks the output, and then drops a stack's framebuffers: the last reference
 * calls the driver, which may want the lock.
 */
static void unlock_and_release(struct transom_output *output, struct transom_stack *stack)
{
	struct drm_framebuffer *fbs[TRANSOM_MAX_LAYERS];
	unsigned int i, count = stack->scene.layer_count;

	for (i = 0; i < count; i++)
		fbs[i] = stack->origins[i].fb;
	stack->scene.layer_count = 0;
	mutex_unlock(&output->lock);

	for (i = 0; i < count; i++)
		drm_framebuffer_put(fbs[i]);
}

static void commit_crtc(struct drm_crtc_state *crtc_state, struct drm_atomic_state *state)
{
	struct drm_crtc *crtc = crtc_state->crtc;
	struct transom_pipe *pipe = crtc_to_pipe(crtc);
	struct flip flip;

	mutex_lock(&pipe->output->lock);
	transom_crc_catch_up(pipe);
	update_clock(pipe, crtc_state);
	flip = flip_begin(crtc_state);

	pipe->previous = pipe->stack;
	transom_stack_build(&pipe->stack, &pipe->previous, crtc, state);

	/* Writeback goes first, so that a slow host never delays its fence. */
	transom_writeback_commit(pipe, state);
	update_output(pipe->output, crtc_state, state);

	flip_finish(crtc, &flip);
	unlock_and_release(pipe->output, &pipe->previous);
}

static void commit_tail(struct drm_atomic_state *state)
{
	struct drm_crtc_state *crtc_state;
	struct drm_crtc *crtc;
	unsigned int i;

	drm_atomic_helper_update_legacy_modeset_state(state->dev, state);
	for_each_new_crtc_in_state(state, crtc, crtc_state, i)
		commit_crtc(crtc_state, state);

	drm_atomic_helper_commit_hw_done(state);
	drm_atomic_helper_wait_for_flip_done(state->dev, state);
	drm_atomic_helper_cleanup_planes(state->dev, state);
}

/* The last moment at which a commit can fail, and so the time to allocate for it. */
static int commit_setup(struct drm_atomic_state *state)
{
	struct drm_crtc_state *crtc_state;
	struct drm_crtc *crtc;
	unsigned int i;
	int ret;

	for_each_new_crtc_in_state(state, crtc, crtc_state, i) {
		struct transom_pipe *pipe = crtc_to_pipe(crtc);

		if (crtc_state->mode.hdisplay <= READ_ONCE(pipe->renderer.width))
			continue;

		mutex_lock(&pipe->output->lock);
		ret = transom_renderer_reserve(&pipe->renderer, crtc_state->mode.hdisplay);
		mutex_unlock(&pipe->output->lock);
		if (ret)
			return ret;
	}
	transom_fences_adopt(state);
	return 0;
}

const struct drm_mode_config_helper_funcs transom_commit_funcs = {
	.atomic_commit_setup = commit_setup,
	.atomic_commit_tail = commit_tail,
};

/* Does without a commit what the last one should have done: that one may have lacked memory. */
void transom_pipe_stop(struct transom_pipe *pipe)
{
	mutex_lock(&pipe->output->lock);
	power_down(pipe->output, TRANSOM_POWER_OFF);
	transom_crc_stop(pipe);
	transom_clock_stop(pipe);
	unlock_and_release(pipe->output, &pipe->stack);
	cancel_work_sync(&pipe->crc.work);
}
