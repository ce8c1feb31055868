/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
#ifndef TRANSOM_XEN_CAMERA_VIDEO_H
#define TRANSOM_XEN_CAMERA_VIDEO_H

struct xen_camera;

int xen_camera_register_video(struct xen_camera *camera);

#endif
