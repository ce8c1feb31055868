/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* For the link alone, which holds its lock. */
#ifndef TRANSOM_XEN_NODES_H
#define TRANSOM_XEN_NODES_H

#include <xen/xenbus.h>

struct transom_xen_link;

/* Returns the version, 0 if the backend names none, or an errno. */
int transom_xen_negotiate(struct transom_xen_link *link);

int transom_xen_publish_rings(struct transom_xen_link *link);

/* Only these write &xenbus_device.state. */
void transom_xen_publish_state(struct transom_xen_link *link, enum xenbus_state state);
void transom_xen_expect_new_nodes(struct transom_xen_link *link);
void transom_xen_hand_back_state(struct transom_xen_link *link);

#endif
