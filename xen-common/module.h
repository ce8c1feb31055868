/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
#ifndef TRANSOM_XEN_MODULE_H
#define TRANSOM_XEN_MODULE_H

/* Freezable, so that nothing here touches XenStore or a grant while the guest is being saved. */
extern struct workqueue_struct *transom_xen_workqueue;

unsigned int transom_xen_timeout_ms(void);

#endif
