/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Another domain's pages, mapped in one piece into the kernel. */
#ifndef TRANSOM_XEN_MAPPING_H
#define TRANSOM_XEN_MAPPING_H

#include <xen/grant_table.h>

struct transom_xen_mapping {
	void *vaddr;
	size_t count;
	grant_handle_t *handles;
	struct page *pages[];
};

bool transom_xen_mapping_possible(void);
struct transom_xen_mapping *transom_xen_mapping_create(domid_t domain, const u32 *refs,
						       size_t count);
void transom_xen_mapping_destroy(struct transom_xen_mapping *mapping);

#endif
