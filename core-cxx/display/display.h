/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * The frontend of Xen's display protocol. It is told what each connector should
 * show, and sends whatever brings the backend there. The caller serialises all
 * calls, and follows any change with transom_display_service().
 */
#ifndef TRANSOM_DISPLAY_H
#define TRANSOM_DISPLAY_H

#include "core-cxx/compose/compose.h"
#include "core-cxx/xen/xen.h"

TRANSOM_C_BEGIN

#define TRANSOM_DISPLAY_VERSION		2
#define TRANSOM_DISPLAY_MAX_CONNECTORS	16
#define TRANSOM_DISPLAY_MAX_SIZE	8192
/* How long a frame waits for the backend, before it calls transom_display_stop_waiting(). */
#define TRANSOM_DISPLAY_FLIP_WAIT_MS	1000

/* The extension's features, and the backend's nodes that offer them. */
#define TRANSOM_DISPLAY_FEATURE_DAMAGE	0x1U	/* XENDISPL_FEATURE_DAMAGE */
#define TRANSOM_DISPLAY_FEATURE_CURSOR	0x2U	/* XENDISPL_FEATURE_CURSOR */
#define TRANSOM_DISPLAY_FIELD_DAMAGE	"feature-damage"
#define TRANSOM_DISPLAY_FIELD_CURSOR	"feature-cursor"

struct transom_display;

/* Memory that is granted to the backend, or by it. */
struct transom_display_memory {
	void *handle;
	/* Null for a client's buffer, and for the backend's memory until it is mapped. */
	void *address;
	uint32_t gref_directory;
};

/* What the backend says is attached to a connector. */
struct transom_display_monitor {
	/* The EDID's preferred size, else the `resolution` node's, else 0x0. */
	uint32_t width, height;
	/* Checked and repaired, and valid during the call; or null. */
	const void *edid;
	size_t edid_size;
};

/* Those that return int give 0 or a negative errno, which is -ENOSPC past the grant budget. */
struct transom_display_ops {
	/* Grants part of a client's buffer. */
	int (*share)(struct transom_xen_host *host, void *buffer, size_t offset, size_t size,
		     struct transom_display_memory *memory);
	/* Grants new, zeroed memory. */
	int (*allocate)(struct transom_xen_host *host, size_t size,
			struct transom_display_memory *memory);
	/* Grants only a directory, for the backend to fill. */
	int (*request)(struct transom_xen_host *host, size_t size,
		       struct transom_display_memory *memory);
	int (*map)(struct transom_xen_host *host, struct transom_display_memory *memory);
	/* These two must wait for anyone who is drawing in the memory. */
	void (*unmap)(struct transom_xen_host *host, struct transom_display_memory *memory);
	void (*release)(struct transom_xen_host *host, struct transom_display_memory *memory);
	/* Follows each connect and each write to `resolution`, even if nothing differs. */
	void (*set_monitor)(struct transom_xen_host *host, unsigned int connector,
			    const struct transom_display_monitor *monitor);
};

/* A frame that is nothing but a part of one client buffer. */
struct transom_display_view {
	/* The caller's name for the buffer, valid until transom_display_forget(). */
	void *buffer;
	size_t buffer_size;
	uint32_t format;
	uint32_t offset;
	uint32_t pitch;
	/* The pixel at the screen's top left. */
	uint32_t x, y;
};

struct transom_display_cursor {
	/* Premultiplied ARGB8888, valid during the call. */
	const void *pixels;
	uint32_t pitch;
	uint32_t width, height;
	/* The image's top left on the screen, and the hot spot in the image. */
	int32_t x, y;
	int32_t hot_x, hot_y;
	/* False if only @x and @y differ from the last cursor that was taken. */
	bool image_changed;
};

enum transom_display_step {
	/* The backend shows the frame, or cannot be waited for. */
	TRANSOM_DISPLAY_DONE,
	TRANSOM_DISPLAY_WAIT,
	/* The frame must be composed: see transom_display_begin_draw(). */
	TRANSOM_DISPLAY_DRAW,
};

/* XRGB8888, of the mode's size. */
struct transom_display_canvas {
	void *pixels;
	uint32_t pitch;
	/* It holds the frame before this one, so drawing the damage is enough. */
	bool holds_last_frame;
};

struct transom_display_counters {
	/* 0 until it is known. */
	uint32_t version;
	uint32_t features;
	uint32_t shared_buffers;
	uint64_t requests;
	uint64_t refusals;
	uint64_t timeouts;
};

size_t transom_display_size(void);
struct transom_display *transom_display_init(void *memory, struct transom_xen_host *host,
					     const struct transom_display_ops *ops,
					     unsigned int connectors);

/* @version is 0 if the backend names none. @features are those that its nodes offer. */
void transom_display_connect(struct transom_display *display, const struct transom_xen_rings *rings,
			     unsigned int version, uint32_t features);
void transom_display_disconnect(struct transom_display *display);
struct transom_xen_outcome transom_display_service(struct transom_display *display, uint64_t now);
struct transom_display_counters transom_display_count(struct transom_display *display);

/*
 * These take a XenStore node's @text, and return null or what is wrong with it.
 * `be-alloc` counts from the next connect, and is off if it is bad or missing
 * (null). After a bad `resolution` the old one stays.
 */
const char *transom_display_set_be_alloc(struct transom_display *display, const char *text);
const char *transom_display_set_resolution(struct transom_display *display, unsigned int connector,
					   const char *text);

/* A size of 0x0 switches the connector off. */
void transom_display_set_mode(struct transom_display *display, unsigned int connector,
			      uint32_t width, uint32_t height);

/*
 * Starts a new frame. With no @view, it will have to be composed. It differs
 * from the one before within @damage, or anywhere if @damage_count is 0.
 */
void transom_display_show(struct transom_display *display, unsigned int connector,
			  const struct transom_display_view *view,
			  const struct transom_rect *damage, unsigned int damage_count,
			  uint64_t now);

/*
 * Shows, moves or (with null) hides the cursor of a connector that is on. There
 * is never anything to wait for. Returns false if the cursor must be composed.
 */
bool transom_display_set_cursor(struct transom_display *display, unsigned int connector,
				const struct transom_display_cursor *cursor);

/* Whether the caller should set the cursor again and repeat the frame, though nothing changed. */
bool transom_display_needs_repaint(struct transom_display *display, unsigned int connector);

/* It can turn to DRAW at any time: after a reconnect, say, or when the backend refuses a view. */
enum transom_display_step transom_display_next_step(struct transom_display *display,
						    unsigned int connector);

/* Turns WAIT into DONE until the backend answers again. */
void transom_display_stop_waiting(struct transom_display *display, unsigned int connector);

/* Only when the step is DRAW. Other calls may come in between these two. */
struct transom_display_canvas transom_display_begin_draw(struct transom_display *display,
							 unsigned int connector);
void transom_display_end_draw(struct transom_display *display, unsigned int connector, bool drawn);

/* The buffer is about to be freed. */
void transom_display_forget(struct transom_display *display, void *buffer);

TRANSOM_C_END

#endif
