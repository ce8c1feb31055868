/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Each of these is one XenStore transaction. The caller holds the link's lock. */
#ifndef TRANSOM_XEN_NODES_H
#define TRANSOM_XEN_NODES_H

struct transom_xen_link;

int transom_xen_publish_rings(struct transom_xen_link *link);
int transom_xen_publish_state(struct transom_xen_link *link);

#endif
