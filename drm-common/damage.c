// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Which pixels of the screen a change of the scene can affect. */

#include "drm-common/pipe.h"
#include "drm-common/reader.h"

#define for_each_follower(reader, scene) list_for_each_entry(reader, &(scene)->followers, node)

static bool same_rect(const struct transom_rect *a, const struct transom_rect *b)
{
	return !memcmp(a, b, sizeof(*a));
}

/* Do the layers put the same pixels of their images on the screen in the same way? */
static bool same_transform(const struct transom_layer *a, const struct transom_layer *b)
{
	return same_rect(&a->source, &b->source) && same_rect(&a->dest, &b->dest) &&
	       a->zpos == b->zpos && a->rotation == b->rotation && a->alpha == b->alpha &&
	       a->blend == b->blend && a->filter == b->filter &&
	       a->image.format == b->image.format && a->image.encoding == b->image.encoding &&
	       a->image.range == b->image.range;
}

static bool same_color(const struct transom_stack *a, const struct transom_stack *b)
{
	if (!a->scene.color || !b->scene.color)
		return !a->scene.color && !b->scene.color;
	return !memcmp(&a->color, &b->color, sizeof(a->color));
}

/* @layer is in @stack, or -1 for none. A NULL @clip stands for all of it. */
static void damage_followers(struct transom_scene_state *scene, const struct transom_stack *stack,
			     int layer, const struct transom_rect *clip)
{
	struct transom_reader *reader;

	if (layer < 0)
		return;
	for_each_follower(reader, scene)
		transom_region_add_layer(&reader->unseen, &stack->scene, layer, clip);
}

static void damage_layer(struct transom_scene_state *scene, const struct transom_stack *stack,
			 int layer, const struct transom_rect *clip)
{
	if (layer >= 0)
		transom_region_add_layer(&scene->damage, &stack->scene, layer, clip);
	damage_followers(scene, stack, layer, clip);
}

void transom_damage_clip(struct transom_scene_state *scene, unsigned int layer,
			 const struct transom_rect *clip)
{
	damage_layer(scene, &scene->stack, layer, clip);
}

/* Whether the cursor damages a frame is known only once the output has been offered it. */
static void damage_cursor(struct transom_scene_state *scene, int layer, bool image_changed)
{
	scene->cursor_damaged = true;
	scene->cursor_changed = true;
	scene->cursor_image_changed |= image_changed;
	damage_followers(scene, &scene->stack, layer, NULL);
}

void transom_damage_cursor_image(struct transom_scene_state *scene, unsigned int layer)
{
	damage_cursor(scene, layer, true);
}

static void damage_screen(struct transom_scene_state *scene)
{
	const struct transom_scene *screen = &scene->stack.scene;
	struct transom_reader *reader;

	scene->damage.count = 1;
	scene->damage.rects[0] = (struct transom_rect){ 0, 0, screen->width, screen->height };
	for_each_follower(reader, scene)
		reader->unseen = scene->damage;
}

void transom_damage_all(struct transom_scene_state *scene)
{
	damage_screen(scene);
	damage_cursor(scene, -1, true);
}

/* Every move of a cursor names its framebuffer again, which is no sign of new pixels. */
static bool cursor_image_changed(const struct transom_scene_state *scene,
				 const struct drm_plane_state *state, int was, int is)
{
	const struct transom_stack *old = &scene->previous, *new = &scene->stack;

	return was < 0 || is < 0 || drm_plane_get_damage_clips_count(state) ||
	       old->origins[was].fb != new->origins[is].fb ||
	       old->origins[was].hot_x != new->origins[is].hot_x ||
	       old->origins[was].hot_y != new->origins[is].hot_y ||
	       !same_rect(&old->scene.layers[was].source, &new->scene.layers[is].source);
}

/* @was and @is are the plane's layers in the scenes before and after, or -1. */
static void damage_plane(struct transom_scene_state *scene, const struct drm_plane_state *state,
			 int was, int is)
{
	const struct transom_scene *old = &scene->previous.scene, *new = &scene->stack.scene;
	unsigned int i, clip_count = drm_plane_get_damage_clips_count(state);
	const struct drm_mode_rect *clips;

	if (was >= 0 && is >= 0 && clip_count &&
	    same_transform(&old->layers[was], &new->layers[is])) {
		clips = drm_plane_get_damage_clips(state);
		for (i = 0; i < clip_count; i++) {
			const struct transom_rect clip = {
				clips[i].x1, clips[i].y1, clips[i].x2, clips[i].y2
			};

			transom_damage_clip(scene, is, &clip);
			cond_resched();
		}
		return;
	}
	damage_layer(scene, &scene->previous, was, NULL);
	damage_layer(scene, &scene->stack, is, NULL);
}

/* Adds what a commit has changed between the previous stack and the current one. */
void transom_damage_commit(struct transom_pipe *pipe, struct drm_atomic_state *state)
{
	struct transom_scene_state *scene = &pipe->scene;
	struct drm_plane_state *plane_state;
	struct drm_plane *plane;
	unsigned int i;

	for_each_new_plane_in_state(state, plane, plane_state, i) {
		int was = transom_stack_find(&scene->previous, plane);
		int is = transom_stack_find(&scene->stack, plane);

		if (was < 0 && is < 0)
			continue;
		if (plane == pipe->output->crtc.cursor) {
			damage_followers(scene, &scene->previous, was, NULL);
			damage_cursor(scene, is, cursor_image_changed(scene, plane_state, was, is));
		} else {
			damage_plane(scene, plane_state, was, is);
		}
	}
	if (!same_color(&scene->previous, &scene->stack))
		damage_screen(scene);
}
