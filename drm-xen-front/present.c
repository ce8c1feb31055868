// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Takes the pipeline's frames to the core, and composes them when it asks. */

#include <drm/drm_fourcc.h>

#include "drm-xen-front/card.h"

static enum transom_display_step xen_front_next_step(struct xen_output *output)
{
	return transom_display_next_step(to_xen_card(output->base.kms)->core, output->base.index);
}

/* Drops the link's lock while it sleeps. */
static enum transom_display_step xen_front_wait_for_step(struct xen_output *output)
{
	struct xen_card *card = to_xen_card(output->base.kms);
	long timeout = msecs_to_jiffies(TRANSOM_DISPLAY_FLIP_WAIT_MS);

	transom_xen_link_run(&card->link);
	while (xen_front_next_step(output) == TRANSOM_DISPLAY_WAIT && timeout)
		timeout = transom_xen_link_wait(&card->link, timeout);

	if (xen_front_next_step(output) == TRANSOM_DISPLAY_WAIT)
		transom_display_stop_waiting(card->core, output->base.index);
	return xen_front_next_step(output);
}

/* Drops the link's lock while it composes, so that other connectors go on flipping. */
static int xen_front_draw(struct xen_output *output, const struct transom_frame *frame)
{
	struct xen_card *card = to_xen_card(output->base.kms);
	struct transom_display_canvas target =
		transom_display_begin_draw(card->core, output->base.index);
	struct transom_canvas canvas = { .pixels = target.pixels, .pitch = target.pitch };
	struct drm_rect screen = DRM_RECT_INIT(0, 0, frame->width, frame->height);
	long pixels;

	down_read(&card->canvas_use);
	mutex_unlock(&card->link.lock);
	if (target.holds_last_frame)
		pixels = transom_frame_compose(frame, &canvas, frame->damage, frame->damage_count);
	else
		pixels = transom_frame_compose(frame, &canvas, &screen, 1);
	up_read(&card->canvas_use);
	mutex_lock(&card->link.lock);

	transom_display_end_draw(card->core, output->base.index, pixels >= 0);
	return min(pixels, 0L);
}

/* An imported buffer is not ours to grant: it may be device memory, or another domain's. */
static bool xen_front_view_of(const struct transom_frame *frame,
			      struct transom_display_view *view)
{
	struct drm_framebuffer *fb = frame->direct;
	struct transom_buffer *buffer;
	struct page **pages;

	if (!fb)
		return false;

	buffer = to_transom_buffer(fb->obj[0]);
	pages = transom_buffer_pages(buffer);
	if (IS_ERR(pages))
		return false;

	WRITE_ONCE(buffer->private, pages);
	*view = (struct transom_display_view) {
		.buffer = fb->obj[0],
		.buffer_size = fb->obj[0]->size,
		.format = fb->format->format,
		.offset = fb->offsets[0],
		.pitch = fb->pitches[0],
		.x = frame->direct_x,
		.y = frame->direct_y,
	};
	return true;
}

static int xen_front_present(struct transom_output *base, const struct transom_frame *frame)
{
	struct xen_output *output = to_xen_output(base);
	struct xen_card *card = to_xen_card(base->kms);
	struct transom_display_view view;
	struct transom_rect damage[TRANSOM_REGION_RECTS];
	bool direct = xen_front_view_of(frame, &view);
	unsigned int i;
	int ret = 0;

	for (i = 0; i < frame->damage_count; i++) {
		const struct drm_rect *rect = &frame->damage[i];

		damage[i] = (struct transom_rect){ rect->x1, rect->y1, rect->x2, rect->y2 };
	}

	mutex_lock(&card->link.lock);
	output->presenting = true;
	transom_display_show(card->core, base->index, direct ? &view : NULL, damage,
			     frame->damage_count, transom_xen_link_now(&card->link));
	if (xen_front_wait_for_step(output) == TRANSOM_DISPLAY_DRAW) {
		ret = xen_front_draw(output, frame);
		xen_front_wait_for_step(output);
	}
	output->presenting = false;
	xen_front_repaint_if_asked(output);
	mutex_unlock(&card->link.lock);
	return ret;
}

static void xen_front_enable(struct transom_output *base, const struct drm_display_mode *mode)
{
	struct xen_card *card = to_xen_card(base->kms);

	guard(mutex)(&card->link.lock);
	transom_display_set_mode(card->core, base->index, mode->hdisplay, mode->vdisplay);
}

/* The protocol has no blanking: a dark connector is one without a configuration. */
static void xen_front_disable(struct transom_output *base, enum transom_power power)
{
	struct xen_card *card = to_xen_card(base->kms);

	guard(mutex)(&card->link.lock);
	transom_display_set_mode(card->core, base->index, 0, 0);
	xen_front_wait_for_step(to_xen_output(base));
}

static bool xen_front_needs_repaint(struct xen_output *output)
{
	struct xen_card *card = to_xen_card(output->base.kms);

	return !output->presenting && transom_display_needs_repaint(card->core, output->base.index);
}

/* A frame may have come since the work was queued, and a repaint damages the whole screen. */
static void xen_front_repaint_work(struct work_struct *work)
{
	struct xen_output *output = container_of(work, struct xen_output, repaint);
	struct xen_card *card = to_xen_card(output->base.kms);
	bool needed;

	mutex_lock(&card->link.lock);
	needed = xen_front_needs_repaint(output);
	mutex_unlock(&card->link.lock);
	if (needed)
		transom_output_repaint(&output->base);
}

void xen_front_repaint_if_asked(struct xen_output *output)
{
	if (xen_front_needs_repaint(output))
		queue_work(system_long_wq, &output->repaint);
}

static const struct transom_output_funcs xen_front_output_funcs = {
	.mode_valid = xen_front_mode_valid,
	.enable = xen_front_enable,
	.disable = xen_front_disable,
	.take_cursor = xen_front_take_cursor,
	.present = xen_front_present,
};

int xen_front_output_init(struct xen_card *card, struct xen_output *output)
{
	INIT_WORK(&output->repaint, xen_front_repaint_work);
	return transom_output_init(&card->kms, &output->base, &xen_front_output_funcs,
				   DRM_MODE_CONNECTOR_VIRTUAL);
}
