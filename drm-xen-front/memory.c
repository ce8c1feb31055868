// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The memory that the core asks to share with the backend. */

#include "drm-xen-front/card.h"
#include "xen-common/buffer.h"

static int hand_over(struct transom_xen_buffer *buffer, struct transom_display_memory *memory)
{
	if (IS_ERR(buffer))
		return PTR_ERR(buffer);

	memory->handle = buffer;
	memory->address = buffer->vaddr;
	memory->directory = buffer->directory_ref;
	return 0;
}

static int share(struct transom_xen_host *host, void *buffer, size_t offset, size_t size,
		 struct transom_display_memory *memory)
{
	struct page **pages = to_transom_buffer(buffer)->private;

	return hand_over(transom_xen_buffer_share(&card_of_host(host)->link, pages, offset, size,
						  TRANSOM_XEN_OPTIONAL), memory);
}

static int allocate(struct transom_xen_host *host, size_t size,
		    struct transom_display_memory *memory)
{
	return hand_over(transom_xen_buffer_allocate(&card_of_host(host)->link, size), memory);
}

static int request(struct transom_xen_host *host, size_t size,
		   struct transom_display_memory *memory)
{
	return hand_over(transom_xen_buffer_request(&card_of_host(host)->link, size), memory);
}

static int map(struct transom_xen_host *host, struct transom_display_memory *memory)
{
	return transom_xen_buffer_map(&card_of_host(host)->link, memory->handle) ?:
	       hand_over(memory->handle, memory);
}

/* Nobody starts to draw without the link's lock, which our caller holds. */
static void wait_for_drawing(struct xen_card *card, const struct transom_display_memory *memory)
{
	if (!memory->address)
		return;

	down_write(&card->canvas_use);
	up_write(&card->canvas_use);
}

static void unmap(struct transom_xen_host *host, struct transom_display_memory *memory)
{
	wait_for_drawing(card_of_host(host), memory);
	transom_xen_buffer_unmap(memory->handle);
	memory->address = NULL;
}

static void release(struct transom_xen_host *host, struct transom_display_memory *memory)
{
	struct xen_card *card = card_of_host(host);

	wait_for_drawing(card, memory);
	transom_xen_buffer_release(&card->link, memory->handle);
}

const struct transom_display_ops xen_front_core_ops = {
	.share = share,
	.allocate = allocate,
	.request = request,
	.map = map,
	.unmap = unmap,
	.release = release,
	.modes = xen_front_modes_changed,
};

/* The grants have references of their own, so the buffer need not wait for the backend. */
static void buffer_free(struct transom_kms *kms, struct transom_buffer *buffer)
{
	struct xen_card *card = to_xen_card(kms);

	guard(mutex)(&card->link.lock);
	transom_display_forget(card->core, &buffer->shmem.base);
	transom_xen_link_kick(&card->link);
}

const struct transom_kms_funcs xen_front_kms_funcs = {
	.buffer_free = buffer_free,
};
