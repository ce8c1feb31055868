/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * The state of one camera. Calls go one way: from driver.c to store.c, video.c,
 * controls.c and queue.c, and from those to pages.c and wait.c.
 *
 * Locks, outermost first: ioctl_lock, the control handler's, the link's. The
 * link's lock guards the core, and whatever the core's hooks touch.
 */
#ifndef TRANSOM_MEDIA_XEN_CAMERA_H
#define TRANSOM_MEDIA_XEN_CAMERA_H

#include <media/v4l2-ctrls.h>
#include <media/v4l2-device.h>
#include <media/videobuf2-v4l2.h>

#include "core-cxx/camera/camera.h"
#include "xen-common/link.h"
#include "xen-common/store.h"

/* The pages behind one of the backend's buffers. */
struct xen_camera_slot {
	struct transom_xen_buffer *shared;
	/* These three are unused when the backend brings the pages. */
	struct page **pages;
	size_t page_count;
	void *view;
};

struct xen_camera {
	struct transom_xen_link link;
	struct transom_camera_host host;
	struct transom_camera *core;
	/* The device has been unbound, and only open files keep this alive. */
	bool gone;
	/* A stream is to end now, whatever the backend does. */
	bool drop_connection;
	struct vb2_buffer *queued[TRANSOM_CAMERA_MAX_BUFFERS];
	struct xen_camera_slot slots[TRANSOM_CAMERA_MAX_BUFFERS];

	struct v4l2_device v4l2;
	struct video_device video;
	struct vb2_queue queue;
	/* Serialises ioctls, of which the core takes one at a time. */
	struct mutex ioctl_lock;
	/* Tells V4L2 what the core has learnt, which the link's worker may not lock. */
	struct delayed_work publish;

	struct v4l2_ctrl_handler handler;
	struct v4l2_ctrl *controls[TRANSOM_CAMERA_CONTROLS];
	/* Under the handler's lock: the value being set comes from the backend. */
	bool following_host;
	s32 announced[TRANSOM_CAMERA_CONTROLS];

	struct dentry *debugfs;
	char unique_id[TRANSOM_XEN_UNIQUE_ID_SIZE];
	char card[sizeof_field(struct v4l2_capability, card)];
};

static inline struct xen_camera *host_to_camera(struct transom_camera_host *host)
{
	return container_of(host, struct xen_camera, host);
}

#endif
