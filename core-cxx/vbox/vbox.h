/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * VirtualBox's graphics adapter: HGSMI and VBVA.
 *
 * The caller says what user space wants, and the core sends whatever the host
 * does not have yet. Every command is answered by the time its port write
 * returns, so nothing here waits. Calls must not overlap, except where a
 * function says otherwise.
 */
#ifndef TRANSOM_VBOX_H
#define TRANSOM_VBOX_H

#include "core-cxx/base/c_types.h"

#if defined(__KERNEL__) && !defined(__cplusplus)
#include <linux/stdarg.h>
#define TRANSOM_VPRINTF __printf(2, 0)
#else
#include <stdarg.h>
#define TRANSOM_VPRINTF
#endif

TRANSOM_C_BEGIN

#define TRANSOM_VBOX_MAX_SCREENS	16
#define TRANSOM_VBOX_MAX_MODE_SIZE	8192

struct transom_rect;
struct transom_vbox;

struct transom_vbox_ops {
	uint16_t (*read16)(void *context, uint16_t port);
	uint32_t (*read32)(void *context, uint16_t port);
	void (*write16)(void *context, uint16_t port, uint16_t value);
	void (*write32)(void *context, uint16_t port, uint32_t value);
	/* One line, without its newline. The host can cause any number. */
	TRANSOM_VPRINTF void (*log)(void *context, const char *format, va_list arguments);
	/* Asks for every screen's cursor to be offered again, after this call. */
	void (*reoffer_cursors)(void *context);
};

/* Who draws the cursor. */
enum transom_vbox_cursor_policy {
	TRANSOM_VBOX_CURSOR_AUTO,	/* the host, where it is sure to be seen */
	TRANSOM_VBOX_CURSOR_HOST,	/* the host, whenever it says that it can */
	TRANSOM_VBOX_CURSOR_GUEST,
};

struct transom_vbox_setup {
	const struct transom_vbox_ops *ops;
	void *context;
	void *vram;		/* all of the adapter's first BAR */
	size_t vram_size;
	enum transom_vbox_cursor_policy cursor_policy;
};

enum transom_vbox_power {
	TRANSOM_VBOX_OFF,
	TRANSOM_VBOX_BLANK,
	TRANSOM_VBOX_ON,
};

/* A monitor as the mode hints describe it. Its size always fits in VRAM. */
struct transom_vbox_monitor {
	bool connected;
	uint32_t x, y;
	uint32_t width, height;
};

/* Where in VRAM a screen's XRGB8888 pixels go. */
struct transom_vbox_canvas {
	uint32_t offset;
	uint32_t pitch;
};

/* Pixels that have been drawn into a canvas. */
struct transom_vbox_frame {
	const struct transom_rect *damage;
	uint32_t damage_count;
	uint32_t source_x, source_y;	/* of the screen in user space's framebuffer */
};

struct transom_vbox_cursor {
	const void *pixels;	/* premultiplied ARGB8888 */
	uint32_t pitch;
	uint32_t width, height;
	int32_t x, y;		/* of the image's top left corner on the screen */
	int32_t hot_x, hot_y;
	bool image_changed;
};

struct transom_vbox_status {
	uint32_t screen_count;
	uint32_t vram_size;
	uint32_t screen_vram_size;	/* what each screen has for its pixels */
	uint32_t host_heap_size;	/* that the host asks for, for its own commands */
	bool has_vbva;			/* false on VBoxSVGA */
	bool host_draws_cursor;
	uint64_t modesets;
	uint64_t pixels_reported;
};

/* Whether the adapter speaks HGSMI. Leaves the picture alone. */
bool transom_vbox_detect(const struct transom_vbox_ops *ops, void *context);

/*
 * Learns what the host offers, in transom_vbox_sizeof() bytes of the caller's
 * memory, which need no clean-up. Returns 0, or an errno after logging why.
 */
size_t transom_vbox_sizeof(void);
int transom_vbox_open(struct transom_vbox *vbox, const struct transom_vbox_setup *setup);

/*
 * Takes the display over, assuming nothing of the host's state: for probe and
 * resume alike. Interrupts may come from here on, until the disconnect.
 */
void transom_vbox_connect(struct transom_vbox *vbox);
void transom_vbox_disconnect(struct transom_vbox *vbox);

/*
 * Acknowledges the adapter's interrupt. If it returns true, the interrupt was
 * ours and transom_vbox_refresh() is due. May overlap any call after the open.
 */
bool transom_vbox_interrupt(const struct transom_vbox *vbox);

/* Reads the mode hints and cursor capabilities. Returns true if a monitor has changed. */
bool transom_vbox_refresh(struct transom_vbox *vbox);

void transom_vbox_get_monitor(const struct transom_vbox *vbox, uint32_t screen,
			      struct transom_vbox_monitor *monitor);
void transom_vbox_get_status(const struct transom_vbox *vbox, struct transom_vbox_status *status);

/* Whether a screen can have this size. If not, the check logs how much VRAM it needs. */
bool transom_vbox_mode_fits(const struct transom_vbox *vbox, uint32_t width, uint32_t height);
bool transom_vbox_check_mode(const struct transom_vbox *vbox, uint32_t width, uint32_t height);

/*
 * The size must have passed the check. The host learns of it with the next
 * frame, which spares the user old pixels at the new size.
 */
struct transom_vbox_canvas transom_vbox_enable(struct transom_vbox *vbox, uint32_t screen,
					       uint32_t width, uint32_t height);
void transom_vbox_disable(struct transom_vbox *vbox, uint32_t screen,
			  enum transom_vbox_power power);
void transom_vbox_present(struct transom_vbox *vbox, uint32_t screen,
			  const struct transom_vbox_frame *frame);

/*
 * Returns true if the host now shows @cursor, and false if the caller has to
 * draw it. NULL says that the screen has none for the host.
 */
bool transom_vbox_offer_cursor(struct transom_vbox *vbox, uint32_t screen,
			       const struct transom_vbox_cursor *cursor);

TRANSOM_C_END

#endif
