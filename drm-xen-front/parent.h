/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
#ifndef XEN_FRONT_PARENT_H
#define XEN_FRONT_PARENT_H

struct device;
struct xenbus_device;
struct xenbus_driver;

/* Returns the device to allocate the DRM device on, or an ERR_PTR. It goes when @xdev is unbound. */
struct device *xen_front_add_parent(struct xenbus_device *xdev);

/* These bracket the XenBus driver's registration. */
int xen_front_parent_init(const struct xenbus_driver *driver);
void xen_front_parent_exit(void);

#endif
