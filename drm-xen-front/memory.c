// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The memory that the core asks to share with the backend. */

#include "drm-xen-front/card.h"
#include "xen-common/buffer.h"

static int xen_front_describe_memory(struct transom_xen_buffer *buffer,
				     struct transom_display_memory *memory)
{
	if (IS_ERR(buffer))
		return PTR_ERR(buffer);

	memory->handle = buffer;
	memory->address = buffer->vaddr;
	memory->gref_directory = buffer->directory_ref;
	return 0;
}

static int xen_front_share(struct transom_xen_host *host, void *buffer, size_t offset, size_t size,
			   struct transom_display_memory *memory)
{
	struct transom_xen_link *link = &card_of_host(host)->link;
	struct page **pages = to_transom_buffer(buffer)->private;

	return xen_front_describe_memory(transom_xen_buffer_share(link, pages, offset, size,
								  TRANSOM_XEN_OPTIONAL), memory);
}

static int xen_front_allocate(struct transom_xen_host *host, size_t size,
			      struct transom_display_memory *memory)
{
	struct transom_xen_link *link = &card_of_host(host)->link;

	return xen_front_describe_memory(transom_xen_buffer_allocate(link, size), memory);
}

static int xen_front_request(struct transom_xen_host *host, size_t size,
			     struct transom_display_memory *memory)
{
	struct transom_xen_link *link = &card_of_host(host)->link;

	return xen_front_describe_memory(transom_xen_buffer_request(link, size), memory);
}

static int xen_front_map(struct transom_xen_host *host, struct transom_display_memory *memory)
{
	return transom_xen_buffer_map(&card_of_host(host)->link, memory->handle) ?:
	       xen_front_describe_memory(memory->handle, memory);
}

/* Nobody starts to draw without the link's lock, which our caller holds. */
static void xen_front_wait_for_drawing(struct xen_card *card,
				       const struct transom_display_memory *memory)
{
	if (!memory->address)
		return;

	down_write(&card->canvas_use);
	up_write(&card->canvas_use);
}

static void xen_front_unmap(struct transom_xen_host *host, struct transom_display_memory *memory)
{
	xen_front_wait_for_drawing(card_of_host(host), memory);
	transom_xen_buffer_unmap(memory->handle);
	memory->address = NULL;
}

static void xen_front_release(struct transom_xen_host *host, struct transom_display_memory *memory)
{
	struct xen_card *card = card_of_host(host);

	xen_front_wait_for_drawing(card, memory);
	transom_xen_buffer_release(&card->link, memory->handle);
}

const struct transom_display_ops xen_front_core_ops = {
	.share = xen_front_share,
	.allocate = xen_front_allocate,
	.request = xen_front_request,
	.map = xen_front_map,
	.unmap = xen_front_unmap,
	.release = xen_front_release,
	.set_monitor = xen_front_set_monitor,
};

/* The grants have references of their own, so the buffer need not wait for the backend. */
static void xen_front_buffer_free(struct transom_kms *kms, struct transom_buffer *buffer)
{
	struct xen_card *card = to_xen_card(kms);

	guard(mutex)(&card->link.lock);
	transom_display_forget(card->core, &buffer->shmem.base);
	transom_xen_link_kick(&card->link);
}

const struct transom_kms_funcs xen_front_kms_funcs = {
	.buffer_free = xen_front_buffer_free,
};
