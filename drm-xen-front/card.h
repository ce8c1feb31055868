/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
#ifndef XEN_FRONT_CARD_H
#define XEN_FRONT_CARD_H

#include <linux/rwsem.h>

#include <xen/interface/io/displif.h>

#include "core-cxx/display/display.h"
#include "drm-common/kms.h"
#include "xen-common/link.h"
#include "xen-common/store.h"

/*
 * Locks nest in this order: DRM's own, an output's, the link's, canvas_use.
 * The link's lock guards the core and whatever has no other note.
 */

struct xen_output {
	struct transom_output base;
	/* Repeats the frame and the cursor when the core asks, outside a commit. */
	struct work_struct repaint;
	/* A commit is in present(), and will draw the frame itself. */
	bool presenting;

	struct xenbus_watch resolution_watch;
	/* For a monitor without an EDID, or 0 for the default. */
	unsigned int refresh_hz;
	char unique_id[TRANSOM_XEN_UNIQUE_ID_SIZE];
};

struct xen_card {
	struct transom_kms kms;
	struct transom_xen_link link;
	struct transom_display *core;
	/* Held for reading while a canvas is drawn in, and for writing to take one away. */
	struct rw_semaphore canvas_use;
	struct xen_output *outputs;
};

#define for_each_xen_output(output, card) \
	for ((output) = (card)->outputs; (output) < (card)->outputs + (card)->kms.output_count; \
	     (output)++)

static inline struct xen_card *to_xen_card(struct transom_kms *kms)
{
	return container_of(kms, struct xen_card, kms);
}

static inline struct xen_card *card_of_host(struct transom_xen_host *host)
{
	return container_of(host, struct xen_card, link.host);
}

static inline struct xen_output *to_xen_output(struct transom_output *output)
{
	return container_of(output, struct xen_output, base);
}

/* cursor.c */
bool xen_front_take_cursor(struct transom_output *base, const struct transom_cursor *cursor);
int xen_front_open(struct drm_device *drm, struct drm_file *file);

/* memory.c */
extern const struct transom_display_ops xen_front_core_ops;
extern const struct transom_kms_funcs xen_front_kms_funcs;

/* monitor.c */
int xen_front_monitor_init(struct xen_output *output);
int xen_front_monitor_watch(struct xen_output *output);
void xen_front_monitor_unwatch(struct xen_output *output);
void xen_front_set_monitor(struct transom_xen_host *host, unsigned int connector,
			   const struct transom_display_monitor *monitor);
enum drm_mode_status xen_front_mode_valid(struct transom_output *base,
					  const struct drm_display_mode *mode);

/* present.c */
int xen_front_output_init(struct xen_card *card, struct xen_output *output);
void xen_front_repaint_if_asked(struct xen_output *output);

#endif
