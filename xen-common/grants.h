/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Runs of grants, under the budget that all our devices share. */
#ifndef TRANSOM_XEN_GRANTS_H
#define TRANSOM_XEN_GRANTS_H

#include "core-cxx/xen/xen.h"

struct page;
struct transom_xen_grants;
struct transom_xen_link;

/*
 * Grants @count pages of Xen's size, starting with the @first such in @pages.
 * Fails with -ENOSPC past the budget. The caller holds the link's lock.
 */
struct transom_xen_grants *transom_xen_grants_create(struct transom_xen_link *link,
						     struct page **pages, size_t first,
						     size_t count, enum transom_xen_need need);

const u32 *transom_xen_grants_refs(const struct transom_xen_grants *grants);

/*
 * Returns false if the backend still maps some. Each grant holds a reference to
 * its page until it has really ended, so the caller may free the pages anyway.
 */
bool transom_xen_grants_revoke(struct transom_xen_link *link, struct transom_xen_grants *grants);

/* How many revoked grants the link's backend domain still maps. */
size_t transom_xen_grants_stranded(struct transom_xen_link *link);

/* Entries in the guest's grant table. */
size_t transom_xen_grants_table_size(void);

void transom_xen_grants_exit(void);

#endif
