// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* When a commit's event is sent, and with it the CRTC's out-fence. */

#include <drm/drm_vblank.h>

#include "drm-common/pipe.h"

/*
 * A flip waits for its frame, because a host may be reading the buffer that it
 * replaces. But an output may allocate, which a fence must not depend on. This
 * is longer than any output waits for its host.
 */
#define FLIP_TIMEOUT_MS 3000

/* A frame that took until past its vblank does not wait for another. */
static void flip_send_locked(struct transom_pipe *pipe)
{
	struct drm_crtc *crtc = &pipe->output->crtc;
	struct transom_flip *flip = &pipe->flip;

	lockdep_assert_held(&crtc->dev->event_lock);
	if (!flip->event)
		return;

	if (flip->on_clock && drm_crtc_accurate_vblank_count(crtc) == flip->began) {
		drm_crtc_arm_vblank_event(crtc, flip->event);
	} else {
		drm_crtc_send_vblank_event(crtc, flip->event);
		if (flip->on_clock)
			drm_crtc_vblank_put(crtc);
	}
	flip->event = NULL;
}

static void flip_send(struct transom_pipe *pipe)
{
	struct drm_device *drm = pipe->output->crtc.dev;
	unsigned long flags;

	spin_lock_irqsave(&drm->event_lock, flags);
	flip_send_locked(pipe);
	spin_unlock_irqrestore(&drm->event_lock, flags);
}

static enum hrtimer_restart transom_flip_timeout(struct hrtimer *timer)
{
	flip_send(container_of(timer, struct transom_pipe, flip.timeout));
	return HRTIMER_NORESTART;
}

void transom_flip_init(struct transom_pipe *pipe)
{
	transom_compat_hrtimer_setup(&pipe->flip.timeout, transom_flip_timeout);
}

/* A client that asks for the event of switching off gets it as from hardware: at the frame's end. */
void transom_flip_await_last_frame(struct transom_pipe *pipe, const struct drm_crtc_state *state)
{
	if (pipe->clock.running && !state->active && state->event && state->event->base.file_priv)
		transom_clock_wait_for_vblank(pipe);
}

/* DRM runs the commits of a CRTC one after another, so the flip before has been finished. */
void transom_flip_begin(struct transom_pipe *pipe, struct drm_crtc_state *state)
{
	struct transom_flip *flip = &pipe->flip;

	if (!state->event)
		return;

	flip->event = state->event;
	state->event = NULL;
	flip->on_clock = state->active && !drm_crtc_vblank_get(state->crtc);
	if (flip->on_clock)
		flip->began = drm_crtc_accurate_vblank_count(state->crtc);

	/* Without a host there are only the readers, and a flip must not overtake writeback. */
	if (pipe->output->funcs->present)
		hrtimer_start(&flip->timeout, ktime_add_ms(ktime_get(), FLIP_TIMEOUT_MS),
			      HRTIMER_MODE_ABS);
}

void transom_flip_finish(struct transom_pipe *pipe)
{
	hrtimer_cancel(&pipe->flip.timeout);
	flip_send(pipe);
}
