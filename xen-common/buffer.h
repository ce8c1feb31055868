/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * Memory that both sides use, with the page directory that describes it.
 * Everything here may sleep, and needs the link's lock. Constructors return an
 * ERR_PTR, which is -ENOSPC past the grant budget.
 */
#ifndef TRANSOM_XEN_BUFFER_H
#define TRANSOM_XEN_BUFFER_H

#include "core-cxx/xen/xen.h"

struct page;
struct transom_xen_grants;
struct transom_xen_link;

struct transom_xen_buffer {
	/* The first page of the directory, for the request. */
	u32 directory_ref;
	/* Null for a caller's own pages, and for a backend's until they are mapped. */
	void *vaddr;

	/* private: */
	size_t count;
	void *directory;
	struct transom_xen_grants *directory_grants;
	struct transom_xen_grants *data_grants;
	struct transom_xen_mapping *mapping;
};

/*
 * Shares @size bytes of @pages from @offset, which is a multiple of Xen's page
 * size. The backend sees whole pages. The buffer takes references to the pages,
 * and does not keep the array.
 */
struct transom_xen_buffer *transom_xen_buffer_share(struct transom_xen_link *link,
						    struct page **pages, size_t offset,
						    size_t size, enum transom_xen_need need);

/* Shares new, zeroed memory. */
struct transom_xen_buffer *transom_xen_buffer_allocate(struct transom_xen_link *link, size_t size);

/*
 * Shares only a directory, for the backend to fill with its own grants. Fails
 * with -EOPNOTSUPP in a guest that cannot map them in one piece: a PV guest, or
 * one whose pages are larger than Xen's.
 */
struct transom_xen_buffer *transom_xen_buffer_request(struct transom_xen_link *link, size_t size);

/* Maps the backend's pages once it has answered. They must not reach user space. */
int transom_xen_buffer_map(struct transom_xen_link *link, struct transom_xen_buffer *buffer);

/* The backend can free its pages only after this, so it precedes the request to destroy them. */
void transom_xen_buffer_unmap(struct transom_xen_buffer *buffer);

/*
 * Takes null too. Returns false if the backend still maps some of our pages:
 * the allocator will not see those until it lets go, but it can still write them.
 */
bool transom_xen_buffer_release(struct transom_xen_link *link, struct transom_xen_buffer *buffer);

/* The most bytes that the budget could ever allow in one buffer. */
size_t transom_xen_buffer_limit(void);

#endif
