/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
#ifndef TRANSOM_XEN_CAMERA_STORE_H
#define TRANSOM_XEN_CAMERA_STORE_H

struct xen_camera;

int xen_camera_read_store(struct xen_camera *camera);

#endif
