/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * The inside of the pipeline. Drivers include kms.h instead, and readers reader.h.
 *
 * A commit changes the scene, lets the readers see it, and only then tells the
 * output. The output and each reader work from a copy of the scene, so none of
 * them waits for another.
 *
 * Locks nest in this order:
 *
 *	the list of cards, and under it a watcher's own locks
 *	DRM's mode_config.mutex and modeset locks
 *	transom_output.lock		held while the output waits for its host
 *	transom_pipe_cursor.lock
 *	a driver's or a reader's own locks
 *	transom_kms.monitor_lock, or transom_scene_state.lock
 *	DRM's event_lock
 *
 * A fence may depend on the scene's lock, and on none above it. So nobody
 * allocates, composes, waits or drops a framebuffer under that lock.
 */
#ifndef TRANSOM_PIPE_H
#define TRANSOM_PIPE_H

#include <linux/hrtimer.h>
#include <linux/workqueue.h>

#include "drm-common/kms.h"
#include "drm-common/render.h"
#include "drm-common/stack.h"

/**
 * struct transom_scene_state - what user space has asked a CRTC to show
 * @lock: guards the rest
 * @stack: the visible planes
 * @previous: what they were before, while they change
 * @power: what the output should be
 * @mode: its mode, if it should be on
 * @mode_changed: the output has yet to be enabled with @mode
 * @damage: what the output has yet to take. The cursor plane adds none.
 * @cursor_damaged: the cursor plane has changed since the output took @damage
 * @cursor_changed: it has changed since it was last offered to the output
 * @cursor_image_changed: and that by more than its position
 * @followers: the readers that want to know what changes
 */
struct transom_scene_state {
	struct mutex lock;
	struct transom_stack stack;
	struct transom_stack previous;
	enum transom_power power;
	struct drm_display_mode mode;
	bool mode_changed;
	struct transom_region damage;
	bool cursor_damaged;
	bool cursor_changed;
	bool cursor_image_changed;
	struct list_head followers;
};

/**
 * struct transom_shown - what an output has been given. Under the output's lock.
 * @stack: the last frame's planes, less a cursor that the output has taken
 * @previous: those of the frame before, while a frame is presented
 * @damage: what the output has yet to present without an error
 * @renderer: composes into the output's canvas
 * @work: presents for a caller that must not wait
 * @frames_presented: a counter in debugfs
 * @pixels_damaged: likewise
 * @pixels_composed: likewise
 */
struct transom_shown {
	struct transom_stack stack;
	struct transom_stack previous;
	struct transom_region damage;
	struct transom_renderer renderer;
	struct work_struct work;
	u64 frames_presented;
	u64 pixels_damaged;
	u64 pixels_composed;
};

/**
 * struct transom_pipe_cursor - who shows the cursor
 * @lock: serialises offers, with each other and with changes of power
 * @taken: the output shows it by its own means. Changes under @lock.
 * @work: offers it after a legacy update
 */
struct transom_pipe_cursor {
	struct mutex lock;
	bool taken;
	struct work_struct work;
};

/**
 * struct transom_clock - a vblank at every multiple of @period_ns after @epoch
 * @timer: armed only while @wanted
 * @epoch: when the CRTC came on. Changes only while vblanks are off.
 * @period_ns: likewise
 * @wanted: somebody waits for a vblank
 * @running: the CRTC is on. Under the scene's lock.
 */
struct transom_clock {
	struct hrtimer timer;
	ktime_t epoch;
	u32 period_ns;
	bool wanted;
	bool running;
};

/**
 * struct transom_flip - a commit's event, between the commit's start and its frame
 * @event: the event, or NULL. Under DRM's event_lock.
 * @on_clock: it holds a vblank reference
 * @began: the vblank count at the start
 * @timeout: sends the event if the frame takes too long
 */
struct transom_flip {
	struct drm_pending_vblank_event *event;
	bool on_clock;
	u64 began;
	struct hrtimer timeout;
};

/**
 * struct transom_pipe_monitor - an output's monitor
 * @host: what the host says, with its own EDID. Under &transom_kms.monitor_lock.
 * @described: the driver has set @host. Likewise.
 * @preferred: the preferred mode of the last probe, or else the host's. Likewise.
 * @announced: @preferred as of the last hotplug event. Only its worker uses it.
 * @max_width: the limit of the probe in hand. Under DRM's mode_config.mutex.
 * @max_height: likewise
 */
struct transom_pipe_monitor {
	struct transom_monitor host;
	bool described;
	struct transom_mode preferred;
	struct transom_mode announced;
	u32 max_width;
	u32 max_height;
};

/**
 * struct transom_pipe - all that lies between a CRTC's planes and its output
 * @output: the output
 * @scene: what it should show
 * @shown: what it has been given
 * @cursor: who shows the cursor
 * @clock: the vblank clock
 * @flip: the flip in hand
 * @monitor: the monitor
 * @readers: its readers. The list is complete before the device is registered.
 */
struct transom_pipe {
	struct transom_output *output;
	struct transom_scene_state scene;
	struct transom_shown shown;
	struct transom_pipe_cursor cursor;
	struct transom_clock clock;
	struct transom_flip flip;
	struct transom_pipe_monitor monitor;
	struct list_head readers;
};

#define for_each_pipe(pipe, kms) \
	for ((pipe) = (kms)->pipes; (pipe) < (kms)->pipes + (kms)->output_count; (pipe)++)

static inline struct transom_pipe *crtc_to_pipe(struct drm_crtc *crtc)
{
	return container_of(crtc, struct transom_output, crtc)->pipe;
}

/* buffer.c */
struct drm_framebuffer *transom_framebuffer_create(TRANSOM_FB_CREATE_PARAMETERS);

/* cards.c */
void transom_cards_add(struct transom_kms *kms);
void transom_cards_remove(struct transom_kms *kms);

/* commit.c */
extern const struct drm_mode_config_helper_funcs transom_commit_funcs;

/* connector.c */
int transom_connector_init(struct transom_output *output, int connector_type);

/* crtc.c */
int transom_crtc_init(struct transom_output *output);

/* cursor.c */
void transom_cursor_init(struct transom_pipe *pipe);
void transom_cursor_stop(struct transom_pipe *pipe);
void transom_cursor_offer(struct transom_pipe *pipe);
int transom_cursor_async_check(TRANSOM_ASYNC_CHECK_PARAMETERS(plane, state));
void transom_cursor_async_update(struct drm_plane *plane, struct drm_atomic_state *state);

/* damage.c: all under the scene's lock */
void transom_damage_commit(struct transom_pipe *pipe, struct drm_atomic_state *state);
void transom_damage_clip(struct transom_scene_state *scene, unsigned int layer,
			 const struct transom_rect *clip);
void transom_damage_cursor_image(struct transom_scene_state *scene, unsigned int layer);
void transom_damage_all(struct transom_scene_state *scene);

/* dirtyfb.c */
int transom_dirtyfb(struct drm_framebuffer *fb, struct drm_file *file, unsigned int flags,
		    unsigned int color, struct drm_clip_rect *clips, unsigned int clip_count);

/* flip.c */
void transom_flip_init(struct transom_pipe *pipe);
void transom_flip_await_last_frame(struct transom_pipe *pipe, const struct drm_crtc_state *state);
void transom_flip_begin(struct transom_pipe *pipe, struct drm_crtc_state *state);
void transom_flip_finish(struct transom_pipe *pipe);

/* formats.c */
int transom_primary_suggest_formats(struct drm_plane *plane);

/* modes.c */
int transom_modes_add(struct transom_pipe *pipe);

/* monitor.c */
void transom_monitors_init(struct transom_kms *kms);
void transom_monitors_stop(struct transom_kms *kms);
void transom_monitors_probe_later(struct transom_kms *kms);
int transom_monitor_attach_properties(struct transom_output *output);

/* plane.c */
struct drm_plane *transom_plane_create(struct drm_device *drm, enum drm_plane_type type,
				       u32 possible_crtcs, unsigned int overlay_index);
int transom_overlays_create(struct transom_kms *kms);

/* present.c */
void transom_present_init(struct transom_pipe *pipe);
void transom_present_stop(struct transom_pipe *pipe);
void transom_present(struct transom_pipe *pipe);

/* reader.c */
void transom_readers_before_commit(struct transom_pipe *pipe);
void transom_readers_commit(struct transom_pipe *pipe, struct drm_atomic_state *state);
void transom_readers_vblank(struct transom_pipe *pipe);
void transom_readers_stop(struct transom_pipe *pipe);
void transom_readers_debugfs_init(struct transom_pipe *pipe, struct dentry *directory);
const char *const *transom_readers_crc_sources(struct drm_crtc *crtc, size_t *count);
int transom_readers_verify_crc_source(struct drm_crtc *crtc, const char *source,
				      size_t *value_count);
int transom_readers_set_crc_source(struct drm_crtc *crtc, const char *source);

/* scene.c */
void transom_scene_commit(struct transom_pipe *pipe, struct drm_crtc_state *crtc_state,
			  struct drm_atomic_state *state);
void transom_scene_update_planes(struct transom_pipe *pipe, struct drm_atomic_state *state);
void transom_scene_clear(struct transom_pipe *pipe);

/* vblank.c */
enum drm_mode_status transom_clock_mode_valid(const struct drm_display_mode *mode);
void transom_clock_init(struct transom_pipe *pipe);
void transom_clock_start(struct transom_pipe *pipe, const struct drm_display_mode *mode);
void transom_clock_wait_for_vblank(struct transom_pipe *pipe);
void transom_clock_stop(struct transom_pipe *pipe);
int transom_clock_enable_vblank(struct drm_crtc *crtc);
void transom_clock_disable_vblank(struct drm_crtc *crtc);
bool transom_clock_timestamp(struct drm_crtc *crtc, int *max_error, ktime_t *time, bool in_irq);

/* workarounds.c */
void transom_fences_adopt(struct drm_atomic_state *state);
void transom_fences_exit(void);

#endif
