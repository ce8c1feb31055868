/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
#ifndef TRANSOM_XEN_CAMERA_PAGES_H
#define TRANSOM_XEN_CAMERA_PAGES_H

#include <linux/types.h>

struct xen_camera;

void xen_camera_init_pages(struct xen_camera *camera);
bool xen_camera_can_share(const void *start, size_t size);

#endif
