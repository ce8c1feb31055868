/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
#ifndef TRANSOM_XEN_CAMERA_CONTROLS_H
#define TRANSOM_XEN_CAMERA_CONTROLS_H

struct xen_camera;

/* Creates the controls that the core knows of, and brings them up to date. */
int xen_camera_publish_controls(struct xen_camera *camera);

#endif
