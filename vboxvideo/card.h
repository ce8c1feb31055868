/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
#ifndef TRANSOM_VBOXVIDEO_CARD_H
#define TRANSOM_VBOXVIDEO_CARD_H

#include <linux/atomic.h>
#include <linux/mutex.h>
#include <linux/ratelimit_types.h>
#include <linux/workqueue.h>

#include "core-cxx/vbox/vbox.h"
#include "drm-common/kms.h"

/**
 * struct vbox_output - one screen
 * @base: the pipeline's part
 * @canvas: its pixels in VRAM, while it is on. Guarded by @base.lock.
 */
struct vbox_output {
	struct transom_output base;
	struct transom_canvas canvas;
};

/**
 * struct vbox_card - the adapter
 * @kms: the pipeline's part
 * @outputs: the first @kms.output_count are in use
 * @vram: all of it, write-combined
 * @core: the protocol's state
 * @lock: serialises calls to @core. It nests inside every other lock.
 * @refresh_work: reads what an interrupt has announced
 * @cursor_work: offers every cursor to the host again
 * @log_limit: for the lines of @core
 * @logged_missing_mode: the log has named a size that VRAM is too small for. Guarded by @lock.
 * @port_writes: each is an exit to the host
 */
struct vbox_card {
	struct transom_kms kms;
	struct vbox_output *outputs;
	void *vram;
	struct transom_vbox *core;
	struct mutex lock;
	struct work_struct refresh_work;
	struct work_struct cursor_work;
	struct ratelimit_state log_limit;
	bool logged_missing_mode;
	atomic64_t port_writes;
};

/* adapter.c */
int vbox_adapter_open(struct vbox_card *card, enum transom_vbox_cursor_policy cursor_policy);

/* core_ops.c: their context is the card */
extern const struct transom_vbox_ops vbox_core_ops;

/* debugfs.c */
void vbox_debugfs_init(struct vbox_card *card);

/* irq.c */
int vbox_irq_init(struct vbox_card *card);
void vbox_queue_refresh(struct vbox_card *card);

/* output.c */
int vbox_outputs_init(struct vbox_card *card);
void vbox_outputs_update_monitors(struct vbox_card *card);

#endif
