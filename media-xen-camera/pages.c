// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Puts together the pages that the core has chosen for a buffer, and shares them. */

#include <linux/mm.h>
#include <linux/slab.h>
#include <linux/vmalloc.h>

#include "media-xen-camera/camera.h"
#include "media-xen-camera/pages.h"
#include "xen-common/buffer.h"

static struct page *xen_camera_page_at(const void *address)
{
	if (is_vmalloc_addr(address))
		return vmalloc_to_page(address);
	return virt_addr_valid(address) ? virt_to_page(address) : NULL;
}

/* A dma-buf may be a device's memory, or pages that are not counted one by one. */
bool xen_camera_can_share(const void *start, size_t size)
{
	const void *address;

	for (address = PTR_ALIGN_DOWN(start, PAGE_SIZE); address < start + size;
	     address += PAGE_SIZE) {
		struct page *page = xen_camera_page_at(address);

		if (!page || !pfn_valid(page_to_pfn(page)) || !page_count(page))
			return false;
	}
	return true;
}

static int xen_camera_gather_pages(struct xen_camera_slot *slot,
				   const struct transom_camera_pages *plan)
{
	size_t i, count = DIV_ROUND_UP(plan->size, PAGE_SIZE);
	const struct transom_camera_page_range *own;

	slot->pages = kvcalloc(count, sizeof(*slot->pages), GFP_KERNEL);
	if (!slot->pages)
		return -ENOMEM;
	slot->page_count = count;

	for (own = plan->own; own < plan->own + ARRAY_SIZE(plan->own); own++) {
		for (i = 0; i < own->count; i++) {
			struct page *page = xen_camera_page_at(own->memory + i * PAGE_SIZE);

			get_page(page);
			slot->pages[own->first + i] = page;
		}
	}
	for (i = 0; i < count; i++) {
		if (!slot->pages[i])
			slot->pages[i] = alloc_page(GFP_KERNEL | __GFP_ZERO | __GFP_NOWARN);
		if (!slot->pages[i])
			return -ENOMEM;
	}

	slot->view = vmap(slot->pages, count, VM_MAP, PAGE_KERNEL);
	return slot->view ? 0 : -ENOMEM;
}

static void xen_camera_release_slot(struct transom_camera_host *host, unsigned int index)
{
	struct xen_camera *camera = host_to_camera(host);
	struct xen_camera_slot *slot = &camera->slots[index];
	size_t i;

	transom_xen_buffer_release(&camera->link, slot->shared);
	vunmap(slot->view);
	for (i = 0; i < slot->page_count; i++) {
		if (slot->pages[i])
			put_page(slot->pages[i]);
	}
	kvfree(slot->pages);
	memset(slot, 0, sizeof(*slot));
}

static struct transom_xen_buffer *xen_camera_grant_slot(struct xen_camera *camera,
							struct xen_camera_slot *slot,
							const struct transom_camera_pages *plan)
{
	int ret;

	if (plan->size > transom_xen_buffer_limit())
		return ERR_PTR(-ENOSPC);
	if (plan->from_backend)
		return transom_xen_buffer_request(&camera->link, plan->size);

	ret = xen_camera_gather_pages(slot, plan);
	if (ret)
		return ERR_PTR(ret);
	return transom_xen_buffer_share(&camera->link, slot->pages, 0, plan->size,
					TRANSOM_XEN_ESSENTIAL);
}

static int xen_camera_share_slot(struct transom_camera_host *host, unsigned int index,
				 const struct transom_camera_pages *plan, u32 *directory)
{
	struct xen_camera *camera = host_to_camera(host);
	struct transom_xen_buffer *shared = xen_camera_grant_slot(camera, &camera->slots[index],
								  plan);

	if (IS_ERR(shared)) {
		xen_camera_release_slot(host, index);
		return PTR_ERR(shared);
	}
	camera->slots[index].shared = shared;
	*directory = shared->directory_ref;
	return 0;
}

static int xen_camera_map_slot(struct transom_camera_host *host, unsigned int index, void **view)
{
	struct xen_camera *camera = host_to_camera(host);
	struct xen_camera_slot *slot = &camera->slots[index];
	int ret = slot->view ? 0 : transom_xen_buffer_map(&camera->link, slot->shared);

	*view = slot->view ?: slot->shared->vaddr;
	return ret;
}

static void xen_camera_unmap_slot(struct transom_camera_host *host, unsigned int index)
{
	transom_xen_buffer_unmap(host_to_camera(host)->slots[index].shared);
}

void xen_camera_init_pages(struct xen_camera *camera)
{
	camera->host.page_size = PAGE_SIZE;
	camera->host.share = xen_camera_share_slot;
	camera->host.map = xen_camera_map_slot;
	camera->host.unmap = xen_camera_unmap_slot;
	camera->host.release = xen_camera_release_slot;
}
