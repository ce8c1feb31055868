/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
#ifndef TRANSOM_XEN_CAMERA_QUEUE_H
#define TRANSOM_XEN_CAMERA_QUEUE_H

struct xen_camera;

int xen_camera_init_queue(struct xen_camera *camera);

#endif
