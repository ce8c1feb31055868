// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * DIRTYFB changes no state, so it needs no commit: it cannot fail, takes no
 * modeset lock, and does not make the X server wait for a vblank.
 */

#include <linux/delay.h>

#include "drm-common/pipe.h"

/* The console would otherwise present as fast as the CPU allows while it scrolls. */
#define CONSOLE_PAUSE_MS 16

/* Both halves of an annotated copy count as damage, which is more than enough. */
static void dirtyfb_layer(struct transom_scene_state *scene, unsigned int layer,
			  const struct drm_clip_rect *clips, unsigned int clip_count)
{
	unsigned int i;

	if (!clip_count)
		transom_damage_clip(scene, layer, NULL);
	for (i = 0; i < clip_count; i++) {
		const struct transom_rect clip = {
			clips[i].x1, clips[i].y1, clips[i].x2, clips[i].y2
		};

		transom_damage_clip(scene, layer, &clip);
	}
}

/* Returns whether the pipe shows the framebuffer. */
static bool dirtyfb_pipe(struct transom_pipe *pipe, struct drm_framebuffer *fb,
			 const struct drm_clip_rect *clips, unsigned int clip_count)
{
	struct transom_scene_state *scene = &pipe->scene;
	bool shown = false;
	unsigned int i;

	guard(mutex)(&scene->lock);
	for (i = 0; i < scene->stack.scene.layer_count; i++) {
		if (scene->stack.origins[i].fb != fb)
			continue;
		if (scene->stack.origins[i].plane == pipe->output->crtc.cursor)
			transom_damage_cursor_image(scene, i);
		else
			dirtyfb_layer(scene, i, clips, clip_count);
		shown = true;
	}
	return shown;
}

int transom_dirtyfb(struct drm_framebuffer *fb, struct drm_file *file, unsigned int flags,
		    unsigned int color, struct drm_clip_rect *clips, unsigned int clip_count)
{
	struct transom_kms *kms = to_transom_kms(fb->dev);
	struct transom_pipe *pipe;

	for_each_pipe(pipe, kms)
		if (dirtyfb_pipe(pipe, fb, clips, clip_count))
			transom_present(pipe);

	/* The console calls from a worker, and gathers its damage meanwhile. */
	if (!file)
		fsleep(CONSOLE_PAUSE_MS * USEC_PER_MSEC);
	return 0;
}
