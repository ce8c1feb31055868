/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
#ifndef TRANSOM_XEN_STORE_H
#define TRANSOM_XEN_STORE_H

struct transom_xen_link;

/*
 * As xenbus_read() and xenbus_read_unsigned(), but they wait a while for memory.
 * A watch has nobody to give an error to, and fires only once for a change.
 */
char *transom_xen_read(const char *directory, const char *node);
unsigned int transom_xen_read_number(const char *directory, const char *node,
				     unsigned int fallback);

/* Unlike xenbus_exists(), tells a failed read from a missing node. Returns 1, 0 or an errno. */
int transom_xen_exists(const char *directory, const char *node);

/* Logs that a node, whose value is @value or an ERR_PTR, has this @problem. */
void transom_xen_bad_node(struct transom_xen_link *link, const char *directory, const char *node,
			  const char *value, const char *problem);

#endif
