/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The one reader of XenStore nodes. */
#ifndef TRANSOM_XEN_STORE_H
#define TRANSOM_XEN_STORE_H

#include <linux/types.h>

#define TRANSOM_XEN_UNIQUE_ID_SIZE 256

struct transom_xen_link;

/*
 * As xenbus_read(), xenbus_directory() and xenbus_read_unsigned(), but they
 * retry while memory is short: a watch has nobody to give an error to, and
 * fires only once for a change. The first two return an ERR_PTR, or one
 * allocation for kfree().
 */
char *transom_xen_read(const char *directory, const char *node);
char **transom_xen_list(const char *directory, const char *node, unsigned int *count);
unsigned int transom_xen_read_number(const char *directory, const char *node,
				     unsigned int fallback);

/* Unlike xenbus_exists(), tells a failed read from a missing node. Returns 1, 0 or an errno. */
int transom_xen_exists(const char *directory, const char *node);

/*
 * Copies as much of a `unique-id` as fits into @id, with \xNN for each byte
 * that is not printable ASCII. A missing node leaves @id as it is, and is no
 * error. Returns 0 or an errno.
 */
int transom_xen_read_unique_id(const char *directory, const char *node, char *id, size_t size);

/* Logs that a node, whose value is @value or an ERR_PTR, has this @problem. */
void transom_xen_bad_node(struct transom_xen_link *link, const char *directory, const char *node,
			  const char *value, const char *problem);

#endif
