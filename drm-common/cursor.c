// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The cursor plane: offering it to the output, and legacy updates, which wait for no flip. */

#include <drm/drm_fourcc.h>
#include <drm/drm_gem_framebuffer_helper.h>

#include "drm-common/pipe.h"

static bool cursor_is_plain(const struct transom_layer *layer)
{
	const struct transom_rect *source = &layer->source, *dest = &layer->dest;

	return !((source->x1 | source->y1 | source->x2 | source->y2) & 0xffff) &&
	       (source->x2 - source->x1) >> 16 == dest->x2 - dest->x1 &&
	       (source->y2 - source->y1) >> 16 == dest->y2 - dest->y1 &&
	       layer->rotation == TRANSOM_ROTATE_0 && layer->alpha == TRANSOM_ALPHA_OPAQUE &&
	       layer->blend == TRANSOM_BLEND_PREMULTIPLIED &&
	       layer->image.format == DRM_FORMAT_ARGB8888;
}

/* Returns a reference to the cursor's framebuffer, or NULL if there is no plain cursor. */
static struct drm_framebuffer *cursor_describe(struct transom_pipe *pipe,
					       struct transom_cursor *cursor)
{
	const struct transom_stack *stack = &pipe->scene.stack;
	int index = transom_stack_find(stack, pipe->output->crtc.cursor);
	const struct transom_layer *layer;
	const struct transom_plane *plane;

	if (index < 0 || !cursor_is_plain(&stack->scene.layers[index]))
		return NULL;

	layer = &stack->scene.layers[index];
	plane = &layer->image.planes[0];
	*cursor = (struct transom_cursor){
		.pixels = plane->data + (size_t)(layer->source.y1 >> 16) * plane->pitch +
			  (layer->source.x1 >> 16) * sizeof(u32),
		.pitch = plane->pitch,
		.width = layer->dest.x2 - layer->dest.x1,
		.height = layer->dest.y2 - layer->dest.y1,
		.x = layer->dest.x1,
		.y = layer->dest.y1,
		.hot_x = stack->origins[index].hot_x,
		.hot_y = stack->origins[index].hot_y,
		.image_changed = pipe->scene.cursor_image_changed || !pipe->cursor.taken,
	};
	drm_framebuffer_get(stack->origins[index].fb);
	return stack->origins[index].fb;
}

/* Offers the cursor to an output that is on, if it has changed since the last offer. */
void transom_cursor_offer(struct transom_pipe *pipe)
{
	struct transom_scene_state *scene = &pipe->scene;
	struct transom_output *output = pipe->output;
	struct transom_cursor cursor;
	struct drm_framebuffer *fb;
	bool taken = false;

	lockdep_assert_held(&pipe->cursor.lock);
	if (!output->funcs->take_cursor || output->power != TRANSOM_POWER_ON)
		return;

	mutex_lock(&scene->lock);
	if (!scene->cursor_changed || scene->mode_changed) {
		mutex_unlock(&scene->lock);
		return;
	}
	fb = cursor_describe(pipe, &cursor);
	scene->cursor_changed = false;
	scene->cursor_image_changed = false;
	mutex_unlock(&scene->lock);

	if (fb && !drm_gem_fb_begin_cpu_access(fb, DMA_FROM_DEVICE)) {
		taken = output->funcs->take_cursor(output, &cursor);
		drm_gem_fb_end_cpu_access(fb, DMA_FROM_DEVICE);
	} else {
		output->funcs->take_cursor(output, NULL);
	}
	WRITE_ONCE(pipe->cursor.taken, taken);
	if (fb)
		drm_framebuffer_put(fb);
}

/* A frame is another worker's job, so that the next move does not wait behind it. */
static void transom_cursor_work(struct work_struct *work)
{
	struct transom_pipe *pipe = container_of(work, struct transom_pipe, cursor.work);
	bool was_taken;

	guard(mutex)(&pipe->cursor.lock);
	was_taken = pipe->cursor.taken;
	transom_cursor_offer(pipe);
	if (!was_taken || !pipe->cursor.taken)
		queue_work(transom_workqueue, &pipe->shown.work);
}

void transom_cursor_init(struct transom_pipe *pipe)
{
	mutex_init(&pipe->cursor.lock);
	INIT_WORK(&pipe->cursor.work, transom_cursor_work);
}

void transom_cursor_stop(struct transom_pipe *pipe)
{
	cancel_work_sync(&pipe->cursor.work);
}

int transom_cursor_async_check(TRANSOM_ASYNC_CHECK_PARAMETERS(plane, state))
{
	return state->legacy_cursor_update && plane->type == DRM_PLANE_TYPE_CURSOR ? 0 : -EINVAL;
}

/* DRM swaps no state for this, and cleans up the framebuffer that it finds in the new one. */
void transom_cursor_async_update(struct drm_plane *plane, struct drm_atomic_state *state)
{
	struct drm_plane_state *new = drm_atomic_get_new_plane_state(state, plane);
	struct transom_pipe *pipe = crtc_to_pipe(new->crtc);
	struct drm_plane_state *current_state = plane->state;

	transom_readers_before_commit(pipe);
	transom_scene_update_planes(pipe, state);
	queue_work(transom_workqueue, &pipe->cursor.work);

	swap(current_state->fb, new->fb);
	current_state->crtc_x = new->crtc_x;
	current_state->crtc_y = new->crtc_y;
	current_state->crtc_w = new->crtc_w;
	current_state->crtc_h = new->crtc_h;
	current_state->src_x = new->src_x;
	current_state->src_y = new->src_y;
	current_state->src_w = new->src_w;
	current_state->src_h = new->src_h;
	current_state->src = new->src;
	current_state->dst = new->dst;
	current_state->visible = new->visible;
}
