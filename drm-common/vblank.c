// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * The vblank clock. Vblanks lie on a fixed grid, and DRM derives their count
 * from their timestamps, so the timer runs only while somebody waits for one,
 * and a late timer costs no accuracy.
 */

#include <drm/drm_vblank.h>

#include "drm-common/pipe.h"

/* Rounded as DRM rounds the frame duration that it counts vblanks by. */
static u64 mode_period_ns(const struct drm_display_mode *mode)
{
	return div_u64((u64)mode->htotal * mode->vtotal * USEC_PER_SEC, mode->clock);
}

enum drm_mode_status transom_clock_mode_valid(const struct drm_display_mode *mode)
{
	if (mode->flags & DRM_MODE_FLAG_INTERLACE)
		return MODE_NO_INTERLACE;
	if (mode->flags & DRM_MODE_FLAG_DBLSCAN)
		return MODE_NO_DBLESCAN;
	if (mode->flags & DRM_MODE_FLAG_3D_MASK)
		return MODE_NO_STEREO;
	if (mode->vscan > 1)
		return MODE_NO_VSCAN;

	/* DRM keeps a frame's pixels in an int. */
	if ((u64)mode->htotal * mode->vtotal > INT_MAX)
		return MODE_BAD;
	if (mode->clock <= 0 || mode_period_ns(mode) > NSEC_PER_SEC / TRANSOM_MIN_REFRESH_HZ)
		return MODE_CLOCK_LOW;
	if (mode_period_ns(mode) < NSEC_PER_SEC / TRANSOM_MAX_REFRESH_HZ)
		return MODE_CLOCK_HIGH;
	return MODE_OK;
}

static ktime_t clock_last_vblank(const struct transom_clock *clock)
{
	ktime_t now = ktime_get();
	u32 since;

	div_u64_rem(ktime_sub(now, clock->epoch), clock->period_ns, &since);
	return ktime_sub_ns(now, since);
}

static ktime_t clock_next_vblank(const struct transom_clock *clock)
{
	return ktime_add_ns(clock_last_vblank(clock), clock->period_ns);
}

static void clock_arm(struct transom_clock *clock)
{
	hrtimer_start(&clock->timer, clock_next_vblank(clock), HRTIMER_MODE_ABS);
}

/*
 * Another CPU may enable vblanks, and so start the timer, while this runs.
 * Starting it twice is safe, where forwarding a started timer is not.
 */
static enum hrtimer_restart transom_clock_tick(struct hrtimer *timer)
{
	struct transom_pipe *pipe = container_of(timer, struct transom_pipe, clock.timer);

	if (READ_ONCE(pipe->clock.wanted))
		clock_arm(&pipe->clock);
	if (drm_crtc_handle_vblank(&pipe->output->crtc))
		transom_readers_vblank(pipe);
	return HRTIMER_NORESTART;
}

int transom_clock_enable_vblank(struct drm_crtc *crtc)
{
	struct transom_clock *clock = &crtc_to_pipe(crtc)->clock;

	WRITE_ONCE(clock->wanted, true);
	clock_arm(clock);
	return 0;
}

/* Cannot wait for the timer, which takes locks that the caller holds. One more tick is harmless. */
void transom_clock_disable_vblank(struct drm_crtc *crtc)
{
	struct transom_clock *clock = &crtc_to_pipe(crtc)->clock;

	WRITE_ONCE(clock->wanted, false);
	hrtimer_try_to_cancel(&clock->timer);
}

bool transom_clock_timestamp(struct drm_crtc *crtc, int *max_error, ktime_t *time, bool in_irq)
{
	*max_error = 0;
	*time = clock_last_vblank(&crtc_to_pipe(crtc)->clock);
	return true;
}

void transom_clock_init(struct transom_pipe *pipe)
{
	pipe->clock.period_ns = NSEC_PER_SEC;
	transom_compat_hrtimer_setup(&pipe->clock.timer, transom_clock_tick);
}

void transom_clock_start(struct transom_pipe *pipe, const struct drm_display_mode *mode)
{
	struct drm_crtc *crtc = &pipe->output->crtc;

	pipe->clock.epoch = ktime_get();
	pipe->clock.period_ns = mode_period_ns(mode);
	pipe->clock.running = true;
	drm_calc_timestamping_constants(crtc, mode);
	drm_crtc_vblank_on(crtc);
}

/* DRM's helper for this warns when a frame takes longer than a tenth of a second. */
void transom_clock_wait_for_vblank(struct transom_pipe *pipe)
{
	ktime_t next = clock_next_vblank(&pipe->clock);

	do
		set_current_state(TASK_UNINTERRUPTIBLE);
	while (schedule_hrtimeout(&next, HRTIMER_MODE_ABS));
}

void transom_clock_stop(struct transom_pipe *pipe)
{
	if (!pipe->clock.running)
		return;

	pipe->clock.running = false;
	drm_crtc_vblank_off(&pipe->output->crtc);
	hrtimer_cancel(&pipe->clock.timer);
}
