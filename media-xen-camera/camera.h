/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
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
	struct vb2_buffer *queued[TRANSOM_CAMERA_MAX_BUFFERS];
	struct xen_camera_slot slots[TRANSOM_CAMERA_MAX_BUFFERS];

	struct v4l2_device v4l2;
	struct video_device video;
	struct vb2_queue queue;
	/* Serialises ioctls, and with them the core's errands. */
	struct mutex ioctl_lock;
	/* Tells V4L2 what the core has learnt, which the link's worker may not lock. */
	struct delayed_work publish;

	struct v4l2_ctrl_handler handler;
	struct v4l2_ctrl *controls[TRANSOM_CAMERA_CONTROLS];
	/* Under the handler's lock: the value being set comes from the backend. */
	bool following_host;
	s32 announced[TRANSOM_CAMERA_CONTROLS];

	struct dentry *debugfs;
	char *unique_id;
};

static inline struct xen_camera *host_to_camera(struct transom_camera_host *host)
{
	return container_of(host, struct xen_camera, host);
}

/* driver.c. Both see the core's errand through, and drop the link's lock while they wait. */
int xen_camera_await(struct xen_camera *camera);
void xen_camera_await_stop(struct xen_camera *camera);

/* store.c */
int xen_camera_read_store(struct xen_camera *camera);

/* video.c */
int xen_camera_register_video(struct xen_camera *camera);

/* controls.c */
int xen_camera_publish_controls(struct xen_camera *camera);

/* queue.c */
int xen_camera_init_queue(struct xen_camera *camera);

/* pages.c */
void xen_camera_init_pages(struct xen_camera *camera);
bool xen_camera_can_share(const void *start, size_t size);

#endif
