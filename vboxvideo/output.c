// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The adapter's screens, as outputs of the pipeline. */

#include <drm/drm_managed.h>

#include "core-cxx/compose/compose.h"
#include "vboxvideo/card.h"

static_assert(TRANSOM_VBOX_MAX_SCREENS <= TRANSOM_MAX_OUTPUTS);
static_assert(TRANSOM_VBOX_MAX_MODE_SIZE == TRANSOM_MAX_MODE_SIZE);
static_assert(sizeof(struct transom_rect) == sizeof(struct drm_rect));

static struct vbox_card *to_vbox_card(struct transom_output *output)
{
	return container_of(output->kms, struct vbox_card, kms);
}

static struct transom_canvas *vbox_output_canvas(struct transom_output *output)
{
	return &container_of(output, struct vbox_output, base)->canvas;
}

static enum drm_mode_status vbox_output_mode_valid(struct transom_output *output,
						   const struct drm_display_mode *mode)
{
	struct vbox_card *card = to_vbox_card(output);
	bool listed = mode->type & DRM_MODE_TYPE_DRIVER;
	bool fits;

	mutex_lock(&card->lock);
	/* Every probe tries all the usual sizes, so only the first that fails is logged. */
	if (listed && card->logged_missing_mode)
		fits = transom_vbox_mode_fits(card->core, mode->hdisplay, mode->vdisplay);
	else
		fits = transom_vbox_check_mode(card->core, mode->hdisplay, mode->vdisplay);
	card->logged_missing_mode |= listed && !fits;
	mutex_unlock(&card->lock);
	return fits ? MODE_OK : MODE_MEM;
}

static void vbox_output_enable(struct transom_output *output, const struct drm_display_mode *mode)
{
	struct vbox_card *card = to_vbox_card(output);
	struct transom_vbox_canvas canvas;

	mutex_lock(&card->lock);
	canvas = transom_vbox_enable(card->core, output->index, mode->hdisplay, mode->vdisplay);
	mutex_unlock(&card->lock);

	*vbox_output_canvas(output) = (struct transom_canvas) {
		.pixels = card->vram + canvas.offset,
		.pitch = canvas.pitch,
		.write_combined = true,
	};
}

static void vbox_output_disable(struct transom_output *output, enum transom_power power)
{
	struct vbox_card *card = to_vbox_card(output);

	mutex_lock(&card->lock);
	transom_vbox_disable(card->core, output->index,
			     power == TRANSOM_POWER_BLANK ? TRANSOM_VBOX_BLANK : TRANSOM_VBOX_OFF);
	mutex_unlock(&card->lock);
}

static bool vbox_output_take_cursor(struct transom_output *output,
				    const struct transom_cursor *cursor)
{
	struct vbox_card *card = to_vbox_card(output);
	struct transom_vbox_cursor offer;
	bool taken;

	if (cursor)
		offer = (struct transom_vbox_cursor) {
			.pixels = cursor->pixels,
			.pitch = cursor->pitch,
			.width = cursor->width,
			.height = cursor->height,
			.x = cursor->x,
			.y = cursor->y,
			.hot_x = cursor->hot_x,
			.hot_y = cursor->hot_y,
			.image_changed = cursor->image_changed,
		};

	mutex_lock(&card->lock);
	taken = transom_vbox_offer_cursor(card->core, output->index, cursor ? &offer : NULL);
	mutex_unlock(&card->lock);
	return taken;
}

/* The copy runs outside the card's lock, so screens do not wait for one another. */
static int vbox_output_present(struct transom_output *output, const struct transom_frame *frame)
{
	struct vbox_card *card = to_vbox_card(output);
	const struct transom_vbox_frame drawn = {
		.damage = (const struct transom_rect *)frame->damage,
		.damage_count = frame->damage_count,
		.source_x = frame->direct_x,
		.source_y = frame->direct_y,
	};
	long ret;

	ret = transom_frame_compose(frame, vbox_output_canvas(output), frame->damage,
				    frame->damage_count);
	if (ret < 0)
		return ret;

	mutex_lock(&card->lock);
	transom_vbox_present(card->core, output->index, &drawn);
	mutex_unlock(&card->lock);
	return 0;
}

static const struct transom_output_funcs vbox_output_funcs = {
	.mode_valid = vbox_output_mode_valid,
	.enable = vbox_output_enable,
	.disable = vbox_output_disable,
	.take_cursor = vbox_output_take_cursor,
	.present = vbox_output_present,
};

static void vbox_cursor_work(struct work_struct *work)
{
	struct vbox_card *card = container_of(work, struct vbox_card, cursor_work);
	unsigned int i;

	for (i = 0; i < card->kms.output_count; i++)
		transom_output_repaint(&card->outputs[i].base);
}

void vbox_outputs_update_monitors(struct vbox_card *card)
{
	struct transom_vbox_monitor hint;
	unsigned int i;

	for (i = 0; i < card->kms.output_count; i++) {
		mutex_lock(&card->lock);
		transom_vbox_get_monitor(card->core, i, &hint);
		mutex_unlock(&card->lock);

		transom_output_set_monitor(&card->outputs[i].base, &(struct transom_monitor) {
			.connected = hint.connected,
			.mode = { .width = hint.width, .height = hint.height },
			.has_position = true,
			.x = hint.x,
			.y = hint.y,
		});
	}
}

int vbox_outputs_init(struct vbox_card *card)
{
	struct transom_vbox_status status;
	unsigned int i;
	int ret;

	INIT_WORK(&card->cursor_work, vbox_cursor_work);
	transom_vbox_get_status(card->core, &status);
	card->outputs = drmm_kcalloc(&card->kms.drm, status.screen_count, sizeof(*card->outputs),
				     GFP_KERNEL);
	if (!card->outputs)
		return -ENOMEM;

	ret = transom_kms_init(&card->kms, NULL, status.screen_count);
	if (ret)
		return ret;
	for (i = 0; i < status.screen_count; i++) {
		/* The stock driver's type, so that settings which name VGA-1 still apply. */
		ret = transom_output_init(&card->kms, &card->outputs[i].base, &vbox_output_funcs,
					  DRM_MODE_CONNECTOR_VGA);
		if (ret)
			return ret;
	}

	vbox_outputs_update_monitors(card);
	return 0;
}
