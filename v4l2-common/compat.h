/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* What differs in V4L2 between the kernels that we build for. See probes/. */
#ifndef TRANSOM_V4L2_COMPAT_H
#define TRANSOM_V4L2_COMPAT_H

#include <media/videobuf2-v4l2.h>

#include "probed.h"

/* Newer kernels drop the queue's lock by themselves while they wait for a buffer. */
#ifdef HAVE_VB2_WAIT_PREPARE
#define COMPAT_VB2_WAIT_OPS .wait_prepare = vb2_ops_wait_prepare, .wait_finish = vb2_ops_wait_finish,
#else
#define COMPAT_VB2_WAIT_OPS
#endif

static inline void compat_vb2_set_min_queued(struct vb2_queue *queue, unsigned int count)
{
#ifdef HAVE_VB2_MIN_QUEUED_BUFFERS
	queue->min_queued_buffers = count;
#else
	queue->min_buffers_needed = count;
#endif
}

#endif
