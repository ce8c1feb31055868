// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include <linux/export.h>
#include <linux/mm.h>
#include <linux/slab.h>
#include <linux/vmalloc.h>
#include <xen/page.h>

#include "xen-common/buffer.h"
#include "xen-common/grants.h"
#include "xen-common/link.h"
#include "xen-common/mapping.h"

static struct transom_xen_grants *transom_xen_grant_vmalloc(struct transom_xen_link *link,
							    void *memory, size_t count)
{
	size_t i, page_count = DIV_ROUND_UP(count, XEN_PFN_PER_PAGE);
	struct page **pages = kvmalloc_array(page_count, sizeof(*pages), GFP_KERNEL);
	struct transom_xen_grants *grants;

	if (!pages)
		return ERR_PTR(-ENOMEM);

	for (i = 0; i < page_count; i++)
		pages[i] = vmalloc_to_page(memory + i * PAGE_SIZE);
	grants = transom_xen_grants_create(link, pages, 0, count, TRANSOM_XEN_ESSENTIAL);
	kvfree(pages);
	return grants;
}

static int transom_xen_buffer_add_directory(struct transom_xen_link *link,
					    struct transom_xen_buffer *buffer)
{
	size_t pages = transom_xen_directory_pages(buffer->count);
	struct transom_xen_grants *grants;

	buffer->directory = vzalloc(pages * XEN_PAGE_SIZE);
	if (!buffer->directory)
		return -ENOMEM;

	grants = transom_xen_grant_vmalloc(link, buffer->directory, pages);
	if (IS_ERR(grants))
		return PTR_ERR(grants);

	buffer->directory_grants = grants;
	buffer->directory_ref = transom_xen_grants_refs(grants)[0];
	transom_xen_directory_write(buffer->directory, transom_xen_grants_refs(grants),
				    buffer->data_grants ?
					transom_xen_grants_refs(buffer->data_grants) : NULL,
				    buffer->count);
	return 0;
}

/* Takes over @data, which may be null or an error. */
static struct transom_xen_buffer *transom_xen_buffer_create(struct transom_xen_link *link,
							    struct transom_xen_grants *data,
							    size_t size)
{
	struct transom_xen_buffer *buffer;
	int ret;

	if (IS_ERR(data))
		return ERR_CAST(data);

	buffer = kzalloc(sizeof(*buffer), GFP_KERNEL);
	if (!buffer) {
		transom_xen_grants_revoke(link, data);
		return ERR_PTR(-ENOMEM);
	}

	buffer->count = XEN_PFN_UP(size);
	buffer->data_grants = data;
	ret = transom_xen_buffer_add_directory(link, buffer);
	if (ret) {
		transom_xen_buffer_release(link, buffer);
		return ERR_PTR(ret);
	}
	return buffer;
}

struct transom_xen_buffer *transom_xen_buffer_share(struct transom_xen_link *link,
						    struct page **pages, size_t offset,
						    size_t size, enum transom_xen_need need)
{
	struct transom_xen_grants *data;

	data = transom_xen_grants_create(link, pages, XEN_PFN_DOWN(offset), XEN_PFN_UP(size), need);
	return transom_xen_buffer_create(link, data, size);
}
EXPORT_SYMBOL_GPL(transom_xen_buffer_share);

struct transom_xen_buffer *transom_xen_buffer_allocate(struct transom_xen_link *link, size_t size)
{
	struct transom_xen_buffer *buffer;
	struct transom_xen_grants *data;
	void *memory;

	if (size > transom_xen_buffer_limit())
		return ERR_PTR(-ENOSPC);

	memory = __vmalloc(size, GFP_KERNEL | __GFP_ZERO | __GFP_NOWARN);
	if (!memory)
		return ERR_PTR(-ENOMEM);

	data = transom_xen_grant_vmalloc(link, memory, XEN_PFN_UP(size));
	buffer = transom_xen_buffer_create(link, data, size);
	if (IS_ERR(buffer))
		vfree(memory);
	else
		buffer->vaddr = memory;
	return buffer;
}
EXPORT_SYMBOL_GPL(transom_xen_buffer_allocate);

struct transom_xen_buffer *transom_xen_buffer_request(struct transom_xen_link *link, size_t size)
{
	if (!transom_xen_mapping_possible())
		return ERR_PTR(-EOPNOTSUPP);
	return transom_xen_buffer_create(link, NULL, size);
}
EXPORT_SYMBOL_GPL(transom_xen_buffer_request);

int transom_xen_buffer_map(struct transom_xen_link *link, struct transom_xen_buffer *buffer)
{
	u32 *refs = kvmalloc_array(buffer->count, sizeof(*refs), GFP_KERNEL);
	struct transom_xen_mapping *mapping = ERR_PTR(-EPROTO);

	if (!refs)
		return -ENOMEM;

	if (transom_xen_directory_read(buffer->directory, refs, buffer->count))
		mapping = transom_xen_mapping_create(link->xdev->otherend_id, refs, buffer->count);
	kvfree(refs);
	if (IS_ERR(mapping))
		return PTR_ERR(mapping);

	buffer->mapping = mapping;
	buffer->vaddr = mapping->vaddr;
	return 0;
}
EXPORT_SYMBOL_GPL(transom_xen_buffer_map);

void transom_xen_buffer_unmap(struct transom_xen_buffer *buffer)
{
	if (!buffer->mapping)
		return;

	transom_xen_mapping_destroy(buffer->mapping);
	buffer->mapping = NULL;
	buffer->vaddr = NULL;
}
EXPORT_SYMBOL_GPL(transom_xen_buffer_unmap);

bool transom_xen_buffer_release(struct transom_xen_link *link, struct transom_xen_buffer *buffer)
{
	bool ended;

	if (!buffer)
		return true;

	transom_xen_buffer_unmap(buffer);
	ended = transom_xen_grants_revoke(link, buffer->data_grants);
	transom_xen_grants_revoke(link, buffer->directory_grants);
	vfree(buffer->vaddr);
	vfree(buffer->directory);
	kfree(buffer);
	return ended;
}
EXPORT_SYMBOL_GPL(transom_xen_buffer_release);

size_t transom_xen_buffer_limit(void)
{
	size_t budget = transom_xen_budget(transom_xen_grants_table_size(), TRANSOM_XEN_ESSENTIAL);
	size_t overhead = transom_xen_directory_pages(budget) + 2 * TRANSOM_XEN_MAX_CHANNELS;

	return (budget - min(budget, overhead)) * XEN_PAGE_SIZE;
}
EXPORT_SYMBOL_GPL(transom_xen_buffer_limit);
