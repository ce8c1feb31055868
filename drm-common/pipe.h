/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The inside of the pipeline. Drivers include kms.h instead. */
#ifndef TRANSOM_PIPE_H
#define TRANSOM_PIPE_H

#include <linux/hrtimer.h>
#include <linux/workqueue.h>

#include "drm-common/kms.h"
#include "drm-common/render.h"
#include "drm-common/stack.h"
#include "drm-writeback/connector.h"

/**
 * struct transom_clock - a vblank at every multiple of @period_ns after @epoch
 * @timer: armed only while @wanted
 * @epoch: when the CRTC came on. Changes only while vblanks are off.
 * @period_ns: likewise
 * @wanted: somebody waits for a vblank
 * @running: the CRTC is on. Under the output's lock.
 */
struct transom_clock {
	struct hrtimer timer;
	ktime_t epoch;
	u32 period_ns;
	bool wanted;
	bool running;
};

/**
 * struct transom_crc - the CRCs of one CRTC
 * @work: catches up after each vblank
 * @row: where a frame is composed, a row at a time; NULL while nobody reads
 * @next_frame: the first that has no CRC yet
 */
struct transom_crc {
	struct work_struct work;
	u32 *row;
	u64 next_frame;
};

/**
 * struct transom_pipe - all that lies between a CRTC's planes and its output
 * @output: the output, whose lock guards everything here
 * @stack: what the planes show now
 * @previous: what they showed before, during a commit
 * @shown: @stack's scene, less a cursor that the output has taken
 * @cursor_taken: the output shows the cursor by its own means
 * @damage: what the output has yet to present
 * @renderer: composes for the output, for writeback and for CRCs
 * @clock: the vblank clock
 * @crc: the CRCs
 * @writeback: the writeback connector
 * @frames_presented: a counter in debugfs
 * @frames_written_back: likewise
 * @pixels_damaged: likewise
 * @pixels_composed: likewise
 */
struct transom_pipe {
	struct transom_output *output;
	struct transom_stack stack;
	struct transom_stack previous;
	struct transom_scene shown;
	bool cursor_taken;
	struct transom_region damage;
	struct transom_renderer renderer;
	struct transom_clock clock;
	struct transom_crc crc;
	struct transom_writeback writeback;
	u64 frames_presented;
	u64 frames_written_back;
	u64 pixels_damaged;
	u64 pixels_composed;
};

static inline struct transom_pipe *crtc_to_pipe(struct drm_crtc *crtc)
{
	return container_of(crtc, struct transom_output, crtc)->pipe;
}

/* buffer.c */
struct drm_framebuffer *transom_framebuffer_create(TRANSOM_FB_CREATE_PARAMETERS);
int transom_framebuffer_map(struct drm_framebuffer *fb);
void transom_framebuffer_describe(struct drm_framebuffer *fb, struct transom_image *image);

/* commit.c */
extern const struct drm_mode_config_helper_funcs transom_commit_funcs;
void transom_pipe_stop(struct transom_pipe *pipe);

/* connector.c */
int transom_connector_init(struct transom_output *output, int connector_type);

/* crc.c */
void transom_crc_init(struct transom_pipe *pipe);
void transom_crc_stop(struct transom_pipe *pipe);
void transom_crc_vblank(struct transom_pipe *pipe);
void transom_crc_catch_up(struct transom_pipe *pipe);
const char *const *transom_crc_sources(struct drm_crtc *crtc, size_t *count);
int transom_crc_verify_source(struct drm_crtc *crtc, const char *source, size_t *value_count);
int transom_crc_set_source(struct drm_crtc *crtc, const char *source);

/* crtc.c */
int transom_crtc_init(struct transom_output *output);

/* fence.c */
void transom_fences_adopt(struct drm_atomic_state *state);

/* frame.c */
void transom_frame_commit(struct transom_pipe *pipe, struct drm_atomic_state *state);
void transom_frame_repaint(struct transom_pipe *pipe);
int transom_frame_dirty(struct drm_framebuffer *fb, struct drm_file *file, unsigned int flags,
			unsigned int color, struct drm_clip_rect *clips, unsigned int clip_count);

/* plane.c */
struct drm_plane *transom_plane_create(struct drm_device *drm, enum drm_plane_type type,
				       u32 possible_crtcs, unsigned int overlay_index);
int transom_overlays_create(struct transom_kms *kms);

/* vblank.c */
enum drm_mode_status transom_clock_mode_valid(const struct drm_display_mode *mode);
void transom_clock_init(struct transom_pipe *pipe);
void transom_clock_start(struct transom_pipe *pipe, const struct drm_display_mode *mode);
void transom_clock_stop(struct transom_pipe *pipe);
int transom_clock_enable_vblank(struct drm_crtc *crtc);
void transom_clock_disable_vblank(struct drm_crtc *crtc);
bool transom_clock_timestamp(struct drm_crtc *crtc, int *max_error, ktime_t *time, bool in_irq);

#endif
