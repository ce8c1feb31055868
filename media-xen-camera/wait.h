/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
#ifndef TRANSOM_XEN_CAMERA_WAIT_H
#define TRANSOM_XEN_CAMERA_WAIT_H

struct xen_camera;

/*
 * Both wait for the ioctl that the caller has begun in the core. The caller
 * holds the link's lock, which they drop meanwhile.
 */
int xen_camera_wait(struct xen_camera *camera);
void xen_camera_wait_for_stop(struct xen_camera *camera);

#endif
