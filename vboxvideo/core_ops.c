// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* What the core asks of the kernel: port I/O, log lines and repaints. */

#include <linux/io.h>
#include <linux/ratelimit.h>

#include <drm/drm_print.h>

#include "vboxvideo/card.h"

static u16 vbox_read16(void *context, u16 port)
{
	return inw(port);
}

static u32 vbox_read32(void *context, u16 port)
{
	return inl(port);
}

static void vbox_write16(void *context, u16 port, u16 value)
{
	struct vbox_card *card = context;

	atomic64_inc(&card->port_writes);
	outw(value, port);
}

static void vbox_write32(void *context, u16 port, u32 value)
{
	struct vbox_card *card = context;

	atomic64_inc(&card->port_writes);
	outl(value, port);
}

static __printf(2, 0) void vbox_log(void *context, const char *format, va_list arguments)
{
	struct vbox_card *card = context;
	char line[200];

	if (!__ratelimit(&card->log_limit))
		return;
	vsnprintf(line, sizeof(line), format, arguments);
	drm_notice(&card->kms.drm, "%s\n", line);
}

/* The caller may hold an output's lock, which a repaint takes. */
static void vbox_reoffer_cursors(void *context)
{
	struct vbox_card *card = context;

	queue_work(system_freezable_wq, &card->cursor_work);
}

const struct transom_vbox_ops vbox_core_ops = {
	.read16 = vbox_read16,
	.read32 = vbox_read32,
	.write16 = vbox_write16,
	.write32 = vbox_write32,
	.log = vbox_log,
	.reoffer_cursors = vbox_reoffer_cursors,
};
