// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Brings one of a screen camera's buffers up to date with the screen. */

#include "drm-writeback/camera.h"

static struct transom_image frame_target(const struct v4l2_pix_format *format, void *pixels)
{
	size_t size = (size_t)format->bytesperline * format->height;
	struct transom_image target = {
		.format = format->pixelformat,
		.width = format->width,
		.height = format->height,
		.planes[0] = { pixels, size, format->bytesperline },
	};

	if (format->pixelformat == V4L2_PIX_FMT_NV12)
		target.planes[1] = (struct transom_plane){ pixels + size, size / 2, format->width };
	return target;
}

static void frame_compose(struct screen_camera *camera, const struct transom_image *target,
			  struct transom_rect rect)
{
	struct screen_stream *stream = &camera->stream;
	int width = rect.x2 - rect.x1, height = rect.y2 - rect.y1;

	if (width <= 0 || height <= 0)
		return;

	/* Bands have even sides, and so share no chroma only if they start on whole blocks. */
	rect.x1 = round_down(rect.x1, 2);
	rect.y1 = round_down(rect.y1, 2);
	transom_render(&stream->reader.renderer, &stream->scene, target, &rect);
	WRITE_ONCE(camera->pixels_composed, camera->pixels_composed + width * height);
}

/* Blackens all but @picture, and leaves the scene empty. */
static void frame_blacken(struct screen_camera *camera, const struct transom_image *target,
			  struct transom_rect picture)
{
	struct transom_scene *scene = &camera->stream.scene;
	int right = target->width, bottom = target->height;

	scene->width = target->width;
	scene->height = target->height;
	scene->layer_count = 0;
	scene->color = NULL;
	frame_compose(camera, target, (struct transom_rect){ 0, 0, right, picture.y1 });
	frame_compose(camera, target, (struct transom_rect){ 0, picture.y2, right, bottom });
	frame_compose(camera, target, (struct transom_rect){ 0, 0, picture.x1, picture.y2 });
	frame_compose(camera, target, (struct transom_rect){ picture.x2, 0, right, picture.y2 });
}

/* Takes the scene, if the screen is lit, and notes in each buffer what it lacks now. */
static void frame_take_scene(struct screen_camera *camera)
{
	struct screen_stream *stream = &camera->stream;
	const struct transom_scene *scene = &stream->reader.stack.scene;
	bool lit = !transom_reader_begin(&stream->reader, NULL);
	bool all_new = lit != stream->lit;
	struct screen_buffer *buffer;

	stream->lit = lit;
	if (lit) {
		all_new |= scene->width != stream->screen.width ||
			   scene->height != stream->screen.height;
		stream->screen.width = scene->width;
		stream->screen.height = scene->height;
		stream->scene = *scene;
		transom_fit_scene(&stream->scene, &stream->reader.damage, camera->format.width,
				  camera->format.height);
	}

	guard(mutex)(&camera->buffers_lock);
	list_for_each_entry(buffer, &camera->buffers, node) {
		if (all_new)
			buffer->drawn = false;
		else if (lit && buffer->drawn)
			transom_region_unite(&buffer->stale, &stream->reader.damage);
	}
}

void screen_camera_fill(struct screen_camera *camera, struct screen_buffer *buffer)
{
	struct vb2_buffer *vb = &buffer->vb.vb2_buf;
	const struct transom_image target = frame_target(&camera->format, vb2_plane_vaddr(vb, 0));
	struct screen_stream *stream = &camera->stream;
	struct transom_rect picture = {};
	unsigned int i;

	frame_take_scene(camera);
	if (stream->lit)
		picture = transom_fit_picture(stream->screen.width, stream->screen.height,
					      target.width, target.height);

	/* Memory of the program's own may hold anything. */
	if (!buffer->drawn || vb->memory != VB2_MEMORY_MMAP || READ_ONCE(camera->program_writes)) {
		frame_compose(camera, &target, picture);
		frame_blacken(camera, &target, picture);
	} else {
		for (i = 0; i < buffer->stale.count; i++)
			frame_compose(camera, &target, buffer->stale.rects[i]);
	}
	buffer->drawn = true;
	buffer->stale.count = 0;

	if (stream->lit)
		transom_reader_end(&stream->reader);
}
