// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * From a changed scene to a presented frame: who shows the cursor, what is
 * damaged, and what an output may ask of the frame. All of it runs under the
 * output's lock.
 */

#include <linux/delay.h>

#include <drm/drm_fourcc.h>
#include <drm/drm_gem_framebuffer_helper.h>

#include "drm-common/pipe.h"

/* The console would otherwise present as fast as the CPU allows while it scrolls. */
#define CONSOLE_PAUSE_MS 16

static u64 area(const struct drm_rect *rect)
{
	return (u64)drm_rect_width(rect) * drm_rect_height(rect);
}

static bool same_rect(const struct transom_rect *a, const struct transom_rect *b)
{
	return !memcmp(a, b, sizeof(*a));
}

/* Do the layers put the same pixels of their images on the screen in the same way? */
static bool same_placement(const struct transom_layer *a, const struct transom_layer *b)
{
	return same_rect(&a->source, &b->source) && same_rect(&a->dest, &b->dest) &&
	       a->zpos == b->zpos && a->rotation == b->rotation && a->alpha == b->alpha &&
	       a->blend == b->blend && a->filter == b->filter &&
	       a->image.format == b->image.format && a->image.encoding == b->image.encoding &&
	       a->image.range == b->image.range;
}

static bool same_gamma(const struct transom_stack *a, const struct transom_stack *b)
{
	if (!a->scene.gamma || !b->scene.gamma)
		return !a->scene.gamma && !b->scene.gamma;
	return !memcmp(&a->gamma, &b->gamma, sizeof(a->gamma));
}

static bool is_plain_cursor(const struct transom_layer *layer)
{
	const struct transom_rect *source = &layer->source, *dest = &layer->dest;

	return !((source->x1 | source->y1 | source->x2 | source->y2) & 0xffff) &&
	       (source->x2 - source->x1) >> 16 == dest->x2 - dest->x1 &&
	       (source->y2 - source->y1) >> 16 == dest->y2 - dest->y1 &&
	       layer->rotation == TRANSOM_ROTATE_0 && layer->alpha == TRANSOM_ALPHA_OPAQUE &&
	       layer->blend == TRANSOM_BLEND_PREMULTIPLIED &&
	       layer->image.format == DRM_FORMAT_ARGB8888;
}

static struct transom_cursor describe_cursor(const struct transom_stack *stack, unsigned int index)
{
	const struct transom_layer *layer = &stack->scene.layers[index];
	const struct transom_plane *plane = &layer->image.planes[0];

	return (struct transom_cursor){
		.pixels = plane->data + (size_t)(layer->source.y1 >> 16) * plane->pitch +
			  (layer->source.x1 >> 16) * sizeof(u32),
		.pitch = plane->pitch,
		.width = layer->dest.x2 - layer->dest.x1,
		.height = layer->dest.y2 - layer->dest.y1,
		.x = layer->dest.x1,
		.y = layer->dest.y1,
		.hot_x = stack->origins[index].hot_x,
		.hot_y = stack->origins[index].hot_y,
	};
}

static void offer_cursor(struct transom_pipe *pipe, bool image_changed)
{
	struct transom_output *output = pipe->output;
	const struct transom_stack *stack = &pipe->stack;
	int index = transom_stack_find(stack, output->crtc.cursor);
	struct transom_cursor cursor;

	if (!output->funcs->take_cursor)
		return;

	if (index < 0 || !is_plain_cursor(&stack->scene.layers[index]) ||
	    drm_gem_fb_begin_cpu_access(stack->origins[index].fb, DMA_FROM_DEVICE)) {
		output->funcs->take_cursor(output, NULL);
		pipe->cursor_taken = false;
		return;
	}

	cursor = describe_cursor(stack, index);
	cursor.image_changed = image_changed || !pipe->cursor_taken;
	pipe->cursor_taken = output->funcs->take_cursor(output, &cursor);
	drm_gem_fb_end_cpu_access(stack->origins[index].fb, DMA_FROM_DEVICE);
}

/* Every move of a cursor names its framebuffer again, which is no sign of new pixels. */
static bool cursor_image_changed(const struct transom_pipe *pipe,
				 const struct drm_plane_state *state)
{
	const struct transom_stack *old = &pipe->previous, *new = &pipe->stack;
	int was = transom_stack_find(old, state->plane), is = transom_stack_find(new, state->plane);

	return was < 0 || is < 0 || drm_plane_get_damage_clips_count(state) ||
	       old->origins[was].fb != new->origins[is].fb ||
	       old->origins[was].hot_x != new->origins[is].hot_x ||
	       old->origins[was].hot_y != new->origins[is].hot_y ||
	       !same_rect(&old->scene.layers[was].source, &new->scene.layers[is].source);
}

static void damage_screen(struct transom_pipe *pipe)
{
	const struct transom_scene *scene = &pipe->stack.scene;

	pipe->damage.count = 1;
	pipe->damage.rects[0] = (struct transom_rect){ 0, 0, scene->width, scene->height };
}

static void damage_clip(struct transom_pipe *pipe, unsigned int index, int x1, int y1, int x2,
			int y2)
{
	const struct transom_rect clip = { x1, y1, x2, y2 };

	transom_region_add_layer(&pipe->damage, &pipe->stack.scene, index, &clip);
}

/* @was and @is are the plane's layers in the frames before and after, or -1. */
static void damage_plane(struct transom_pipe *pipe, const struct drm_plane_state *state, int was,
			 int is)
{
	const struct transom_scene *old = &pipe->previous.scene, *new = &pipe->stack.scene;
	unsigned int i, clip_count = drm_plane_get_damage_clips_count(state);
	const struct drm_mode_rect *clips;

	if (was >= 0 && is >= 0 && clip_count &&
	    same_placement(&old->layers[was], &new->layers[is])) {
		clips = drm_plane_get_damage_clips(state);
		for (i = 0; i < clip_count; i++) {
			damage_clip(pipe, is, clips[i].x1, clips[i].y1, clips[i].x2, clips[i].y2);
			cond_resched();
		}
		return;
	}
	if (was >= 0)
		transom_region_add_layer(&pipe->damage, old, was, NULL);
	if (is >= 0)
		transom_region_add_layer(&pipe->damage, new, is, NULL);
}

static void present(struct transom_pipe *pipe)
{
	struct transom_output *output = pipe->output;
	struct drm_rect damage[TRANSOM_REGION_RECTS];
	struct transom_scene *scene = &pipe->shown;
	struct transom_frame frame = {
		.width = pipe->stack.scene.width,
		.height = pipe->stack.scene.height,
		.damage = damage,
		.damage_count = pipe->damage.count,
		.pipe = pipe,
	};
	unsigned int i;
	int base;

	if (!frame.damage_count)
		return;

	for (i = 0; i < frame.damage_count; i++) {
		const struct transom_rect *rect = &pipe->damage.rects[i];

		damage[i] = (struct drm_rect){ rect->x1, rect->y1, rect->x2, rect->y2 };
		pipe->pixels_damaged += area(&damage[i]);
	}

	*scene = pipe->stack.scene;
	if (pipe->cursor_taken)
		scene->layer_count--;

	base = transom_scene_sole_layer(scene);
	if (base >= 0)
		frame.direct = pipe->stack.origins[base].fb;
	else
		base = transom_stack_find(&pipe->stack, output->crtc.primary);
	if (base >= 0) {
		frame.direct_x = scene->layers[base].source.x1 >> 16;
		frame.direct_y = scene->layers[base].source.y1 >> 16;
	}

	if (output->funcs->present && output->funcs->present(output, &frame))
		return;
	pipe->damage.count = 0;
	pipe->frames_presented++;
}

/* Presents what a commit has changed between the previous stack and the current one. */
void transom_frame_commit(struct transom_pipe *pipe, struct drm_atomic_state *state)
{
	struct drm_plane_state *plane_state;
	struct drm_plane *plane;
	unsigned int i;

	for_each_new_plane_in_state(state, plane, plane_state, i) {
		int was = transom_stack_find(&pipe->previous, plane);
		int is = transom_stack_find(&pipe->stack, plane);

		if (plane == pipe->output->crtc.cursor && (was >= 0 || is >= 0)) {
			if (pipe->cursor_taken)
				was = -1;
			offer_cursor(pipe, cursor_image_changed(pipe, plane_state));
			if (pipe->cursor_taken)
				is = -1;
		}
		damage_plane(pipe, plane_state, was, is);
	}
	if (!same_gamma(&pipe->previous, &pipe->stack))
		damage_screen(pipe);
	present(pipe);
}

void transom_frame_repaint(struct transom_pipe *pipe)
{
	offer_cursor(pipe, true);
	damage_screen(pipe);
	present(pipe);
}

void transom_output_repaint(struct transom_output *output)
{
	mutex_lock(&output->lock);
	if (output->power == TRANSOM_POWER_ON)
		transom_frame_repaint(output->pipe);
	mutex_unlock(&output->lock);
}
EXPORT_SYMBOL_GPL(transom_output_repaint);

static void dirty_layer(struct transom_pipe *pipe, unsigned int index,
			const struct drm_clip_rect *clips, unsigned int clip_count)
{
	unsigned int i;

	if (pipe->cursor_taken && pipe->stack.origins[index].plane == pipe->output->crtc.cursor) {
		offer_cursor(pipe, true);
		if (pipe->cursor_taken)
			return;
		clip_count = 0;
	}

	if (!clip_count)
		transom_region_add_layer(&pipe->damage, &pipe->stack.scene, index, NULL);
	for (i = 0; i < clip_count; i++)
		damage_clip(pipe, index, clips[i].x1, clips[i].y1, clips[i].x2, clips[i].y2);
}

/*
 * DIRTYFB changes no state, so it needs no commit: it cannot fail, takes no
 * modeset lock, and does not make the X server wait for a vblank. Both halves
 * of an annotated copy count as damage, which is more than enough.
 */
int transom_frame_dirty(struct drm_framebuffer *fb, struct drm_file *file, unsigned int flags,
			unsigned int color, struct drm_clip_rect *clips, unsigned int clip_count)
{
	struct drm_crtc *crtc;
	unsigned int i;

	drm_for_each_crtc(crtc, fb->dev) {
		struct transom_pipe *pipe = crtc_to_pipe(crtc);
		bool shown = false;

		mutex_lock(&pipe->output->lock);
		for (i = 0; i < pipe->stack.scene.layer_count; i++) {
			if (pipe->stack.origins[i].fb == fb &&
			    pipe->output->power == TRANSOM_POWER_ON) {
				dirty_layer(pipe, i, clips, clip_count);
				shown = true;
			}
		}
		if (shown)
			present(pipe);
		mutex_unlock(&pipe->output->lock);
	}

	/* The console calls from a worker, and gathers its damage meanwhile. */
	if (!file)
		fsleep(CONSOLE_PAUSE_MS * USEC_PER_MSEC);
	return 0;
}

long transom_frame_compose(const struct transom_frame *frame, const struct transom_canvas *canvas,
			   const struct drm_rect *rects, unsigned int count)
{
	const struct drm_rect screen = DRM_RECT_INIT(0, 0, frame->width, frame->height);
	const struct transom_image target = {
		.format = DRM_FORMAT_XRGB8888,
		.width = frame->width,
		.height = frame->height,
		.planes[0] = {
			.data = canvas->pixels,
			.size = (size_t)canvas->pitch * frame->height,
			.pitch = canvas->pitch,
		},
	};
	struct transom_pipe *pipe = frame->pipe;
	long pixels = 0;
	unsigned int i;
	int ret;

	lockdep_assert_held(&pipe->output->lock);

	if (transom_target_check(&target, frame->width, frame->height))
		return -EINVAL;

	ret = transom_stack_begin_access(&pipe->stack);
	if (ret)
		return ret;

	for (i = 0; i < count; i++) {
		struct drm_rect rect = rects[i];
		struct transom_rect part;

		if (!drm_rect_intersect(&rect, &screen))
			continue;
		part = (struct transom_rect){ rect.x1, rect.y1, rect.x2, rect.y2 };
		if (frame->direct && frame->direct->format->format == target.format)
			transom_render_copy(&pipe->renderer, &pipe->shown, &target, &part);
		else
			transom_render(&pipe->renderer, &pipe->shown, &target, &part);
		pixels += area(&rect);
	}
	transom_stack_end_access(&pipe->stack);

	if (canvas->write_combined)
		wmb();	/* The pixels must be out before the driver tells its host. */

	WRITE_ONCE(pipe->pixels_composed, pipe->pixels_composed + pixels);
	return pixels;
}
EXPORT_SYMBOL_GPL(transom_frame_compose);

u64 transom_output_pixels_composed(struct transom_output *output)
{
	return READ_ONCE(output->pipe->pixels_composed);
}
EXPORT_SYMBOL_GPL(transom_output_pixels_composed);
