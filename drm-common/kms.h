/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * The display pipeline, as a driver sees it.
 *
 * The pipeline owns planes, damage, the vblank clock, monitors, the console and
 * PRIME. A driver supplies outputs: what its host says of each monitor, and a
 * way to present a frame and a cursor.
 *
 *	card = devm_drm_dev_alloc(parent, &driver, struct my_card, kms.drm);
 *	transom_kms_init(&card->kms, &my_kms_funcs, count);
 *	transom_output_init(&card->kms, &output->base, &my_output_funcs, type);
 *	transom_output_set_monitor(&output->base, &monitor);
 *	... once for each output ...
 *	transom_readers_init(&card->kms);
 *	transom_kms_register(&card->kms);
 *	...
 *	transom_kms_unplug(&card->kms);
 *
 * All that these set up is released with the DRM device, so probe has
 * nothing to unwind. An output must live as long as the device: embed it, or
 * get it from drmm_kzalloc(). For system sleep and shutdown, call DRM's own
 * helpers on &kms->drm. pipe.h has the order of the locks.
 */
#ifndef TRANSOM_KMS_H
#define TRANSOM_KMS_H

#include <linux/mutex.h>
#include <linux/workqueue.h>

#include <drm/drm_connector.h>
#include <drm/drm_crtc.h>
#include <drm/drm_device.h>
#include <drm/drm_drv.h>
#include <drm/drm_encoder.h>
#include <drm/drm_rect.h>

#include "core-cxx/monitor/monitor.h"
#include "drm-common/buffer.h"
#include "drm-common/compat.h"

/*
 * DRM allows a device 32 connectors, 32 encoders and 32 planes. An output takes
 * two of each: display and writeback, primary and cursor. Up to 6 outputs also
 * get 3 overlays each; more outputs share the planes that are left.
 */
#define TRANSOM_MAX_OUTPUTS	16

struct transom_kms;
struct transom_output;
struct transom_pipe;

/**
 * struct transom_monitor - what the host says of a screen
 * @connected: the other fields count only if it is
 * @mode: the preferred size, and its rate or 0 for the default. It counts only
 *	where @edid is missing or has no mode.
 * @has_position: without one, the screen lies to the right of those before it
 * @x: where the host has the screen's left edge
 * @y: likewise, its top edge
 * @width_mm: its physical width, or 0 to go by @edid or have none
 * @height_mm: likewise
 * @edid: an EDID of @edid_size bytes, or NULL
 * @edid_size: 0 without one
 * @edid_only: the usual sizes are not listed beside the modes of @edid
 */
struct transom_monitor {
	bool connected;
	struct transom_mode mode;
	bool has_position;
	unsigned int x;
	unsigned int y;
	unsigned int width_mm;
	unsigned int height_mm;
	const void *edid;
	size_t edid_size;
	bool edid_only;
};

/**
 * struct transom_frame - what an output is asked to show
 * @width: of the mode
 * @height: of the mode
 * @direct: the framebuffer, if the frame is nothing but a part of one, shown
 *	1:1 over the whole screen; else NULL. Its format, pitch and offset may
 *	be any that a plane takes, and its buffer may be imported. Take a
 *	reference to use it after present() returns.
 * @direct_x: the column of @direct at the screen's left edge. Without @direct,
 *	where the primary plane starts in its framebuffer, or 0: that is how the
 *	X server lays out its screens.
 * @direct_y: likewise, the row at the top edge
 * @damage: what differs from the last frame that was presented: rectangles on
 *	the screen that do not overlap. They are exact until there would be more
 *	than TRANSOM_REGION_RECTS, when neighbours are merged.
 * @damage_count: at least 1
 */
struct transom_frame {
	unsigned int width;
	unsigned int height;
	struct drm_framebuffer *direct;
	unsigned int direct_x;
	unsigned int direct_y;
	const struct drm_rect *damage;
	unsigned int damage_count;
	/* private: */
	struct transom_pipe *pipe;
};

/**
 * struct transom_canvas - an output's own XRGB8888 image of the whole screen
 * @pixels: the top left pixel, 4-byte aligned
 * @pitch: bytes from one row to the next, a multiple of 4
 * @write_combined: the memory is VRAM, slow to read
 */
struct transom_canvas {
	void *pixels;
	unsigned int pitch;
	bool write_combined;
};

/**
 * struct transom_cursor - a cursor that an output may show by its own means
 * @pixels: premultiplied ARGB8888, valid during the call
 * @pitch: bytes from one row to the next
 * @width: at most TRANSOM_MAX_IMAGE_SIZE; decline what is too large
 * @height: likewise
 * @x: of the image's left edge on the screen; may be negative
 * @y: of the image's top edge
 * @hot_x: the hot spot as user space gave it, which may be outside the image
 * @hot_y: likewise
 * @image_changed: false if only @x and @y differ from the last cursor taken
 */
struct transom_cursor {
	const void *pixels;
	unsigned int pitch;
	unsigned int width;
	unsigned int height;
	int x;
	int y;
	int hot_x;
	int hot_y;
	bool image_changed;
};

/**
 * enum transom_power - what user space wants of an output
 * @TRANSOM_POWER_OFF: it has no mode
 * @TRANSOM_POWER_BLANK: it keeps its mode, but is dark (DPMS)
 * @TRANSOM_POWER_ON: it shows frames
 */
enum transom_power {
	TRANSOM_POWER_OFF,
	TRANSOM_POWER_BLANK,
	TRANSOM_POWER_ON,
};

/**
 * struct transom_output_funcs - what a driver does for one output
 *
 * All run in process context, and none after transom_kms_unplug() returns.
 * None is required.
 *
 * @enable, @disable and @present run under &transom_output.lock. They may
 * allocate, and sleep for a bounded time. @take_cursor may overlap @present, so
 * that a cursor never waits behind a flip, but no other of these. A CRTC that
 * drives only its writeback connector is off as far as they are concerned.
 */
struct transom_output_funcs {
	/** @mode_valid: Filters both the modes listed and the modes set. */
	enum drm_mode_status (*mode_valid)(struct transom_output *output,
					   const struct drm_display_mode *mode);

	/**
	 * @enable: The output comes on, or changes mode while on. A frame with
	 * full damage follows at once.
	 */
	void (*enable)(struct transom_output *output, const struct drm_display_mode *mode);

	/**
	 * @disable: The output goes from on to blank or off, or from blank to
	 * off. The last frame's framebuffers stay alive until it returns.
	 */
	void (*disable)(struct transom_output *output, enum transom_power power);

	/**
	 * @take_cursor: Offers the cursor when it changes, and on every repaint,
	 * ahead of @present. Returns true if the output now shows it, which
	 * keeps it out of frames; false, having hidden its own pointer, to have
	 * it composed in. @cursor is NULL when the output must hide its pointer:
	 * there is no cursor, or it is scaled, covered or otherwise not plain.
	 */
	bool (*take_cursor)(struct transom_output *output, const struct transom_cursor *cursor);

	/**
	 * @present: Shows a frame; called whenever there is damage. After an
	 * error the damage is kept, and comes again with the next frame. Either
	 * way the flip completes at the first vblank after the commit began, or
	 * on return if that has passed, and within 3 s. The framebuffers of the
	 * frame before stay alive until it returns.
	 */
	int (*present)(struct transom_output *output, const struct transom_frame *frame);
};

/**
 * struct transom_kms_funcs - news of buffers, for a driver that shares them
 *
 * Called only for a buffer whose private pointer is set. It runs in process
 * context, possibly after transom_kms_unplug() or under a &transom_output.lock.
 */
struct transom_kms_funcs {
	/** @buffer_free: The buffer's pages are still there during the call. */
	void (*buffer_free)(struct transom_kms *kms, struct transom_buffer *buffer);
};

/**
 * struct transom_kms - a display device
 * @drm: the DRM device
 * @funcs: the driver's hooks, or NULL
 * @output_count: how many outputs it has
 */
struct transom_kms {
	struct drm_device drm;
	const struct transom_kms_funcs *funcs;
	unsigned int output_count;
	/* private: */
	struct transom_pipe *pipes;
	struct list_head node;		/* In the list of registered cards. */
	struct mutex monitor_lock;	/* Guards each pipe's monitor. */
	struct work_struct hotplug_work;
	struct work_struct probe_work;
};

/**
 * struct transom_output - one screen
 * @kms: its device
 * @funcs: its driver
 * @index: 0 for the first output added, and so on
 * @crtc: its CRTC
 * @encoder: the encoder of @connector
 * @connector: its display connector
 * @lock: serialises what the output is told, but for its cursor
 * @power: changes under @lock, just before enable() or disable()
 * @mode: the mode, unless @power is off; changes along with @power
 */
struct transom_output {
	struct transom_kms *kms;
	const struct transom_output_funcs *funcs;
	unsigned int index;
	struct drm_crtc crtc;
	struct drm_encoder encoder;
	struct drm_connector connector;
	struct mutex lock;
	enum transom_power power;
	struct drm_display_mode mode;
	/* private: */
	struct transom_pipe *pipe;
};

static inline struct transom_kms *to_transom_kms(struct drm_device *drm)
{
	return container_of(drm, struct transom_kms, drm);
}

/*
 * For a struct drm_driver, beside .name, .desc, .major, .minor and a .fops from
 * DEFINE_DRM_GEM_FOPS(). A driver with take_cursor() adds
 * TRANSOM_DRIVER_CURSOR_HOTSPOT to the features.
 */
#define TRANSOM_DRIVER_FEATURES (DRIVER_MODESET | DRIVER_ATOMIC | DRIVER_GEM)
#define TRANSOM_DRIVER_OPS					\
	.gem_create_object	= transom_buffer_create_object,	\
	.gem_prime_import	= transom_buffer_import,	\
	TRANSOM_COMPAT_CONSOLE_OPS				\
	TRANSOM_COMPAT_PRIME_OPS				\
	TRANSOM_COMPAT_DATE					\
	.dumb_create		= transom_buffer_create_dumb

int transom_kms_init(struct transom_kms *kms, const struct transom_kms_funcs *funcs,
		     unsigned int output_count);
int transom_kms_register(struct transom_kms *kms);
void transom_kms_unplug(struct transom_kms *kms);

int transom_output_init(struct transom_kms *kms, struct transom_output *output,
			const struct transom_output_funcs *funcs, int connector_type);

/*
 * Takes a copy of @monitor. If that differs from the last, a worker updates the
 * modes, EDID and position, and tells user space and the console. It tells nobody
 * until each output has had a call, even if only to say that it has no monitor.
 * May sleep, but waits for no modeset and calls no hook. Without memory for the
 * EDID, it goes by the rest.
 */
void transom_output_set_monitor(struct transom_output *output,
				const struct transom_monitor *monitor);

/* These set a part of a monitor from text. They return NULL, or the cause as a phrase for the log. */
const char *transom_monitor_parse_mode(const char *text, struct transom_monitor *monitor);
const char *transom_monitor_parse_position(const char *text, struct transom_monitor *monitor);
const char *transom_monitor_parse_physical_size(const char *text, struct transom_monitor *monitor);

/* Returns the output at @index, which is below &transom_kms.output_count. */
struct transom_output *transom_kms_output(struct transom_kms *kms, unsigned int index);

/*
 * If the output is on, offers it the cursor and presents the current scene with
 * full damage. Takes &transom_output.lock and no modeset lock.
 */
void transom_output_repaint(struct transom_output *output);

/* All pixels composed so far for this output's frames, its readers aside. */
u64 transom_output_pixels_composed(struct transom_output *output);

/*
 * Within present(): draws @rects of the frame, clipped to the screen, at the
 * same place in @canvas. Returns the number of pixels written, or an error.
 */
long transom_frame_compose(const struct transom_frame *frame, const struct transom_canvas *canvas,
			   const struct drm_rect *rects, unsigned int count);

#endif
