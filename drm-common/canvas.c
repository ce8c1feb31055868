// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Composes a frame into an output's own memory. */

#include <drm/drm_fourcc.h>

#include "drm-common/pipe.h"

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
	struct transom_shown *shown = &frame->pipe->shown;
	long pixels = 0;
	unsigned int i;
	int ret;

	lockdep_assert_held(&frame->pipe->output->lock);

	if (transom_target_check(&target, frame->width, frame->height))
		return -EINVAL;

	ret = transom_stack_begin_access(&shown->stack);
	if (ret)
		return ret;

	for (i = 0; i < count; i++) {
		struct drm_rect rect = rects[i];
		struct transom_rect part;

		if (!drm_rect_intersect(&rect, &screen))
			continue;
		part = (struct transom_rect){ rect.x1, rect.y1, rect.x2, rect.y2 };
		if (frame->direct && frame->direct->format->format == target.format)
			transom_render_copy(&shown->renderer, &shown->stack.scene, &target, &part);
		else
			transom_render(&shown->renderer, &shown->stack.scene, &target, &part);
		pixels += drm_rect_width(&rect) * drm_rect_height(&rect);
	}
	transom_stack_end_access(&shown->stack);

	if (canvas->write_combined)
		wmb();	/* The pixels must be out before the driver tells its host. */

	WRITE_ONCE(shown->pixels_composed, shown->pixels_composed + pixels);
	return pixels;
}
EXPORT_SYMBOL_GPL(transom_frame_compose);

u64 transom_output_pixels_composed(struct transom_output *output)
{
	return READ_ONCE(output->pipe->shown.pixels_composed);
}
EXPORT_SYMBOL_GPL(transom_output_pixels_composed);
