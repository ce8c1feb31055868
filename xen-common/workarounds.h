/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* All that we do behind XenBus's interface. workarounds.c gives the reasons. */
#ifndef TRANSOM_XEN_WORKAROUNDS_H
#define TRANSOM_XEN_WORKAROUNDS_H

struct transom_xen_link;
struct xenbus_device;
struct xenbus_driver;

/* Registers a frontend whose module can be unloaded while it has devices. */
int transom_xen_register_unpinned(struct xenbus_driver *driver, const char *module_name);

/*
 * Only these write &xenbus_device.state. The first two go round a change of the
 * state node, the second only if it succeeded. The caller holds the link's lock.
 */
void transom_xen_cached_state_before_write(struct transom_xen_link *link);
void transom_xen_cached_state_after_write(struct transom_xen_link *link);
void transom_xen_cached_state_on_remove(struct transom_xen_link *link);

/* Until @xdev is unbound, resumes it if its nodes appear only after a restore. */
int devm_transom_xen_resume_late(struct xenbus_device *xdev);

#endif
