/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The writeback connector that every CRTC of the pipeline has. */
#ifndef TRANSOM_WRITEBACK_CONNECTOR_H
#define TRANSOM_WRITEBACK_CONNECTOR_H

#include <linux/wait.h>

#include <drm/drm_writeback.h>

#include "drm-common/compat.h"

struct transom_pipe;

/**
 * struct transom_writeback - a writeback connector
 * @connector: the base
 * @job_count: jobs that DRM has yet to clean up. Under the lock of @jobs_gone.
 * @jobs_gone: woken when @job_count drops to zero
 */
struct transom_writeback {
	struct drm_writeback_connector connector;
	unsigned int job_count;
	wait_queue_head_t jobs_gone;
};

/* Creates the connector for the CRTC of @display, to be used alone or beside it. */
int transom_writeback_init(struct transom_writeback *writeback, struct drm_encoder *display);

/* Does the commit's job for this pipe, if it has one, and signals its fence. */
void transom_writeback_commit(struct transom_pipe *pipe, struct drm_atomic_state *state);

/* Waits until no job refers to the connector or to a framebuffer. */
void transom_writeback_drain(struct transom_writeback *writeback);

#endif
