// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Brings an output up to date with its scene: power, mode, cursor and frame. One
 * routine does that for commits, DIRTYFB, cursor moves and repaints alike.
 */

#include "drm-common/pipe.h"
#include "drm-common/trace.h"

/* Returns whether the output must be enabled with its mode. */
static bool present_take_power(struct transom_pipe *pipe)
{
	struct transom_scene_state *scene = &pipe->scene;
	struct transom_output *output = pipe->output;

	guard(mutex)(&scene->lock);
	output->power = scene->power;
	if (scene->power != TRANSOM_POWER_ON || !scene->mode_changed)
		return false;

	drm_mode_copy(&output->mode, &scene->mode);
	scene->mode_changed = false;
	return true;
}

static void present_power_and_cursor(struct transom_pipe *pipe)
{
	struct transom_output *output = pipe->output;
	enum transom_power was = output->power;

	guard(mutex)(&pipe->cursor.lock);
	if (present_take_power(pipe)) {
		pipe->shown.damage.count = 0;
		if (output->funcs->enable)
			output->funcs->enable(output, &output->mode);
	} else if (output->power != was) {
		WRITE_ONCE(pipe->cursor.taken, false);
		if (output->funcs->disable)
			output->funcs->disable(output, output->power);
	}
	transom_cursor_offer(pipe);
}

/* Fails if a commit has changed the power or the mode meanwhile; that commit presents next. */
static bool present_take_scene(struct transom_pipe *pipe, bool *cursor_damaged)
{
	struct transom_scene_state *scene = &pipe->scene;
	struct transom_shown *shown = &pipe->shown;

	guard(mutex)(&scene->lock);
	if (scene->power != TRANSOM_POWER_ON || scene->mode_changed)
		return false;

	transom_stack_move(&shown->previous, &shown->stack);
	transom_stack_copy(&shown->stack, &scene->stack);
	transom_region_unite(&shown->damage, &scene->damage);
	scene->damage.count = 0;
	*cursor_damaged = scene->cursor_damaged;
	scene->cursor_damaged = false;
	return true;
}

/* Leaves out a cursor that the output has taken, and adds the damage of one that it has not. */
static void present_place_cursor(struct transom_pipe *pipe, bool damaged)
{
	struct transom_shown *shown = &pipe->shown;
	const struct transom_scene *old = &shown->previous.scene, *new = &shown->stack.scene;
	const struct transom_rect screen = { 0, 0, new->width, new->height };
	int was = transom_stack_find(&shown->previous, pipe->output->crtc.cursor);
	int is = transom_stack_find(&shown->stack, pipe->output->crtc.cursor);

	if (is >= 0 && READ_ONCE(pipe->cursor.taken)) {
		transom_stack_truncate(&shown->stack, is);
		is = -1;
	}
	if (was >= 0 && (damaged || is < 0)) {
		transom_region_add_layer(&shown->damage, old, was, NULL);
		transom_region_clip(&shown->damage, &screen);
	}
	if (is >= 0 && (damaged || was < 0))
		transom_region_add_layer(&shown->damage, new, is, NULL);
}

static void present_frame(struct transom_pipe *pipe)
{
	struct transom_output *output = pipe->output;
	struct transom_shown *shown = &pipe->shown;
	const struct transom_scene *scene = &shown->stack.scene;
	struct drm_rect damage[TRANSOM_REGION_RECTS];
	struct transom_frame frame = {
		.width = scene->width,
		.height = scene->height,
		.damage = damage,
		.damage_count = shown->damage.count,
		.pipe = pipe,
	};
	u64 pixels = 0;
	unsigned int i;
	int base, ret;

	for (i = 0; i < frame.damage_count; i++) {
		const struct transom_rect *rect = &shown->damage.rects[i];

		damage[i] = (struct drm_rect){ rect->x1, rect->y1, rect->x2, rect->y2 };
		pixels += drm_rect_width(&damage[i]) * drm_rect_height(&damage[i]);
	}
	shown->pixels_damaged += pixels;

	base = transom_scene_sole_layer(scene);
	if (base >= 0)
		frame.direct = shown->stack.origins[base].fb;
	else
		base = transom_stack_find(&shown->stack, output->crtc.primary);
	if (base >= 0) {
		frame.direct_x = scene->layers[base].source.x1 >> 16;
		frame.direct_y = scene->layers[base].source.y1 >> 16;
	}

	ret = output->funcs->present ? output->funcs->present(output, &frame) : 0;
	trace_transom_frame_presented(output, &frame, pixels, ret);
	if (ret)
		return;
	shown->damage.count = 0;
	shown->frames_presented++;
}

void transom_present(struct transom_pipe *pipe)
{
	struct transom_shown *shown = &pipe->shown;
	bool cursor_damaged;

	guard(mutex)(&pipe->output->lock);
	present_power_and_cursor(pipe);
	if (pipe->output->power != TRANSOM_POWER_ON) {
		transom_stack_truncate(&shown->stack, 0);
		return;
	}
	if (!present_take_scene(pipe, &cursor_damaged))
		return;

	present_place_cursor(pipe, cursor_damaged);
	if (shown->damage.count)
		present_frame(pipe);
	transom_stack_truncate(&shown->previous, 0);
}

void transom_output_repaint(struct transom_output *output)
{
	struct transom_scene_state *scene = &output->pipe->scene;

	mutex_lock(&scene->lock);
	transom_damage_all(scene);
	mutex_unlock(&scene->lock);
	transom_present(output->pipe);
}
EXPORT_SYMBOL_GPL(transom_output_repaint);

static void transom_present_work(struct work_struct *work)
{
	transom_present(container_of(work, struct transom_pipe, shown.work));
}

void transom_present_init(struct transom_pipe *pipe)
{
	transom_renderer_init(&pipe->shown.renderer);
	INIT_WORK(&pipe->shown.work, transom_present_work);
}

/* The scene has been cleared, so this switches the output off. */
void transom_present_stop(struct transom_pipe *pipe)
{
	cancel_work_sync(&pipe->shown.work);
	transom_present(pipe);
}
