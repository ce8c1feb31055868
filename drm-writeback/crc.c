// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * CRTC CRCs, for debugfs: the CRC-32 of each frame as ARGB8888 rows, cursor
 * included. Nothing is computed unless the data file is open.
 */

#include <linux/crc32.h>
#include <linux/slab.h>

#include <drm/drm_managed.h>
#include <drm/drm_vblank.h>

#include "drm-common/reader.h"
#include "drm-writeback/readers.h"

/* DRM keeps 128 entries for the reader, and logs an error when they overflow. */
#define MAX_BACKLOG	32

/* Enough that a turned plane is read by whole cache lines. */
#define STRIP_ROWS	16

/**
 * struct transom_crc - the CRCs of one CRTC
 * @reader: the base
 * @lock: guards @reader and the rest
 * @work: catches up after each vblank
 * @strip: where a frame is composed, STRIP_ROWS at a time; NULL while nobody reads
 * @next_frame: the first that has no CRC yet
 */
struct transom_crc {
	struct transom_reader reader;
	struct mutex lock;
	struct work_struct work;
	u32 *strip;
	u64 next_frame;
};

static struct transom_crc *to_crc(struct transom_reader *reader)
{
	return container_of(reader, struct transom_crc, reader);
}

static u32 crc_of_scene(struct transom_crc *crc)
{
	const struct transom_scene *scene = &crc->reader.stack.scene;
	u32 value = ~0;
	u32 y, rows;

	for (y = 0; y < scene->height; y += rows) {
		rows = min_t(u32, scene->height - y, STRIP_ROWS);
		transom_render_rows(&crc->reader.renderer, scene, y, rows, crc->strip);
		value = crc32_le(value, (u8 *)crc->strip, rows * scene->width * sizeof(u32));
	}
	return ~value;
}

/*
 * Gives the current scene's CRC to every frame that has begun and has none.
 * A commit does this before it changes the scene, so a frame gets the right CRC
 * however late the worker is.
 */
static void crc_catch_up(struct transom_reader *reader)
{
	struct transom_crc *crc = to_crc(reader);
	u64 frame;
	u32 value;

	guard(mutex)(&crc->lock);
	if (!crc->strip || transom_reader_begin(reader, &frame))
		return;

	if (frame >= crc->next_frame) {
		value = crc_of_scene(crc);
		if (frame - crc->next_frame > MAX_BACKLOG)
			crc->next_frame = frame - MAX_BACKLOG;
		for (; crc->next_frame <= frame; crc->next_frame++)
			drm_crtc_add_crc_entry(&reader->output->crtc, true, crc->next_frame, &value);
	}
	transom_reader_end(reader);
}

static void transom_crc_work(struct work_struct *work)
{
	crc_catch_up(&container_of(work, struct transom_crc, work)->reader);
}

static void crc_vblank(struct transom_reader *reader)
{
	if (READ_ONCE(to_crc(reader)->strip))
		queue_work(transom_workqueue, &to_crc(reader)->work);
}

static int crc_open(struct transom_crc *crc)
{
	struct drm_crtc *crtc = &crc->reader.output->crtc;
	u32 *strip = kvmalloc_array(STRIP_ROWS * TRANSOM_MAX_MODE_SIZE, sizeof(*strip), GFP_KERNEL);
	int ret;

	if (!strip)
		return -ENOMEM;

	ret = transom_renderer_reserve(&crc->reader.renderer) ?: drm_crtc_vblank_get(crtc);
	if (ret) {
		kvfree(strip);
		return ret;
	}
	crc->next_frame = drm_crtc_accurate_vblank_count(crtc) + 1;
	WRITE_ONCE(crc->strip, strip);
	return 0;
}

static int crc_enable(struct transom_reader *reader, bool enable)
{
	struct transom_crc *crc = to_crc(reader);

	guard(mutex)(&crc->lock);
	if (crc->strip) {
		kvfree(crc->strip);
		WRITE_ONCE(crc->strip, NULL);
		drm_crtc_vblank_put(&reader->output->crtc);
	}
	return enable ? crc_open(crc) : 0;
}

static void crc_stop(struct transom_reader *reader)
{
	crc_enable(reader, false);
	cancel_work_sync(&to_crc(reader)->work);
}

static const struct transom_reader_funcs crc_reader_funcs = {
	.before_commit = crc_catch_up,
	.vblank = crc_vblank,
	.enable_crc = crc_enable,
	.stop = crc_stop,
};

int transom_crc_attach(struct transom_output *output)
{
	struct drm_device *drm = &output->kms->drm;
	struct transom_crc *crc = drmm_kzalloc(drm, sizeof(*crc), GFP_KERNEL);

	if (!crc)
		return -ENOMEM;

	INIT_WORK(&crc->work, transom_crc_work);
	return drmm_mutex_init(drm, &crc->lock) ?:
	       transom_reader_attach(&crc->reader, output, &crc_reader_funcs);
}
