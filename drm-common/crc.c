// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * CRTC CRCs, for debugfs: the CRC-32 of each frame as ARGB8888 rows, cursor
 * included. Nothing is computed unless the data file is open.
 */

#include <linux/crc32.h>
#include <linux/slab.h>

#include <drm/drm_crtc.h>
#include <drm/drm_vblank.h>

#include "drm-common/pipe.h"

/* DRM keeps 128 entries for the reader, and logs an error when they overflow. */
#define MAX_BACKLOG	32

static const char *const sources[] = { "auto" };

static u32 frame_crc(struct transom_pipe *pipe)
{
	const struct transom_scene *scene = &pipe->stack.scene;
	u32 crc = ~0;
	u32 y;

	for (y = 0; y < scene->height; y++) {
		transom_render_row(&pipe->renderer, scene, y, pipe->crc.row);
		crc = crc32_le(crc, (u8 *)pipe->crc.row, scene->width * sizeof(u32));
	}
	return ~crc;
}

/*
 * Gives the current scene's CRC to every frame that has begun and has none.
 * A commit does this before it changes the scene, so a frame gets the right CRC
 * however late the worker is.
 */
void transom_crc_catch_up(struct transom_pipe *pipe)
{
	struct drm_crtc *crtc = &pipe->output->crtc;
	struct transom_crc *crc = &pipe->crc;
	u64 frame;
	u32 value;

	lockdep_assert_held(&pipe->output->lock);

	if (!crc->row || !pipe->clock.running)
		return;

	frame = drm_crtc_accurate_vblank_count(crtc);
	if (frame < crc->next_frame || transom_stack_begin_access(&pipe->stack))
		return;
	value = frame_crc(pipe);
	transom_stack_end_access(&pipe->stack);

	if (frame - crc->next_frame > MAX_BACKLOG)
		crc->next_frame = frame - MAX_BACKLOG;
	for (; crc->next_frame <= frame; crc->next_frame++)
		drm_crtc_add_crc_entry(crtc, true, crc->next_frame, &value);
}

static void crc_work(struct work_struct *work)
{
	struct transom_pipe *pipe = container_of(work, struct transom_pipe, crc.work);

	mutex_lock(&pipe->output->lock);
	transom_crc_catch_up(pipe);
	mutex_unlock(&pipe->output->lock);
}

void transom_crc_vblank(struct transom_pipe *pipe)
{
	if (READ_ONCE(pipe->crc.row))
		queue_work(transom_workqueue, &pipe->crc.work);
}

void transom_crc_init(struct transom_pipe *pipe)
{
	INIT_WORK(&pipe->crc.work, crc_work);
}

const char *const *transom_crc_sources(struct drm_crtc *crtc, size_t *count)
{
	*count = ARRAY_SIZE(sources);
	return sources;
}

int transom_crc_verify_source(struct drm_crtc *crtc, const char *source, size_t *value_count)
{
	if (source && match_string(sources, ARRAY_SIZE(sources), source) < 0)
		return -EINVAL;

	*value_count = 1;
	return 0;
}

static int crc_start(struct transom_pipe *pipe)
{
	struct drm_crtc *crtc = &pipe->output->crtc;
	u32 *row;
	int ret;

	row = kvmalloc_array(TRANSOM_MAX_MODE_SIZE, sizeof(*row), GFP_KERNEL);
	if (!row)
		return -ENOMEM;

	ret = drm_crtc_vblank_get(crtc);
	if (ret) {
		kvfree(row);
		return ret;
	}
	pipe->crc.next_frame = drm_crtc_accurate_vblank_count(crtc) + 1;
	WRITE_ONCE(pipe->crc.row, row);
	return 0;
}

void transom_crc_stop(struct transom_pipe *pipe)
{
	if (!pipe->crc.row)
		return;

	kvfree(pipe->crc.row);
	WRITE_ONCE(pipe->crc.row, NULL);
	drm_crtc_vblank_put(&pipe->output->crtc);
}

int transom_crc_set_source(struct drm_crtc *crtc, const char *source)
{
	struct transom_pipe *pipe = crtc_to_pipe(crtc);
	int ret = 0;

	mutex_lock(&pipe->output->lock);
	transom_crc_stop(pipe);
	if (source)
		ret = crc_start(pipe);
	mutex_unlock(&pipe->output->lock);
	return ret;
}
