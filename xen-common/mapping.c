// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include <linux/export.h>
#include <linux/slab.h>
#include <linux/vmalloc.h>
#include <xen/xen.h>

#include "xen-common/mapping.h"

/* Pages for each hypercall; their operations are on the stack. */
#define BATCH 16

/*
 * Xen lets a PV guest map a foreign page only where the grant operation put it,
 * which rules out vmap(), and gnttab_map_refs() takes one grant for each page.
 */
bool transom_xen_mapping_possible(void)
{
	return !xen_pv_domain() && PAGE_SIZE == XEN_PAGE_SIZE;
}
EXPORT_SYMBOL_GPL(transom_xen_mapping_possible);

static phys_addr_t transom_xen_host_addr(struct page *page)
{
	return (unsigned long)page_address(page);
}

static int transom_xen_map_batch(struct transom_xen_mapping *mapping, domid_t domain,
				 const u32 *refs, size_t first)
{
	unsigned int i, count = min_t(size_t, mapping->count - first, BATCH);
	struct gnttab_map_grant_ref maps[BATCH];
	int ret;

	for (i = 0; i < count; i++)
		gnttab_set_map_op(&maps[i], transom_xen_host_addr(mapping->pages[first + i]),
				  GNTMAP_host_map, refs[first + i], domain);

	ret = gnttab_map_refs(maps, NULL, &mapping->pages[first], count);
	for (i = 0; i < count; i++) {
		if (maps[i].status == GNTST_okay)
			mapping->handles[first + i] = maps[i].handle;
		else
			ret = -EPROTO;
	}
	return ret;
}

struct transom_xen_mapping *transom_xen_mapping_create(domid_t domain, const u32 *refs,
						       size_t count)
{
	struct transom_xen_mapping *mapping;
	size_t i;
	int ret;

	mapping = kvzalloc(struct_size(mapping, pages, count) + count * sizeof(grant_handle_t),
			   GFP_KERNEL);
	if (!mapping)
		return ERR_PTR(-ENOMEM);

	ret = gnttab_alloc_pages(count, mapping->pages);
	if (ret) {
		kvfree(mapping);
		return ERR_PTR(ret);
	}

	mapping->count = count;
	mapping->handles = (grant_handle_t *)&mapping->pages[count];
	memset32(mapping->handles, INVALID_GRANT_HANDLE, count);
	for (i = 0; i < count && !ret; i += BATCH)
		ret = transom_xen_map_batch(mapping, domain, refs, i);
	if (!ret)
		mapping->vaddr = vmap(mapping->pages, count, VM_MAP, PAGE_KERNEL);
	if (!mapping->vaddr) {
		transom_xen_mapping_destroy(mapping);
		return ERR_PTR(ret ?: -ENOMEM);
	}
	return mapping;
}

void transom_xen_mapping_destroy(struct transom_xen_mapping *mapping)
{
	struct gnttab_unmap_grant_ref unmap;
	size_t i;

	vunmap(mapping->vaddr);
	for (i = 0; i < mapping->count; i++) {
		if (mapping->handles[i] == INVALID_GRANT_HANDLE)
			continue;

		gnttab_set_unmap_op(&unmap, transom_xen_host_addr(mapping->pages[i]),
				    GNTMAP_host_map, mapping->handles[i]);
		/* A page that is still the other domain's must never be used again. */
		if (WARN_ON(gnttab_unmap_refs(&unmap, NULL, &mapping->pages[i], 1) || unmap.status))
			return;
	}
	gnttab_free_pages(mapping->count, mapping->pages);
	kvfree(mapping);
}
