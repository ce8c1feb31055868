/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Client buffers: shmem pages or an imported dma-buf. */
#ifndef TRANSOM_BUFFER_H
#define TRANSOM_BUFFER_H

#include <linux/iosys-map.h>
#include <linux/mutex.h>

#include <drm/drm_gem_shmem_helper.h>

struct drm_framebuffer;
struct transom_image;

/**
 * struct transom_buffer - a GEM object
 * @shmem: the base. It comes first, because the shmem helpers free it.
 * @private: the driver's. If set, &transom_kms_funcs.buffer_free is called.
 *
 * A buffer costs no pages until it is drawn in or committed. From its first
 * commit to its end it is pinned and mapped, so a flip maps nothing.
 */
struct transom_buffer {
	struct drm_gem_shmem_object shmem;
	void *private;
	/* private: */
	struct mutex map_lock;	/* Guards the one change of @map. */
	struct iosys_map map;
};

static inline struct transom_buffer *to_transom_buffer(struct drm_gem_object *object)
{
	return container_of(object, struct transom_buffer, shmem.base);
}

/*
 * Pins a buffer for the rest of its life, and returns its size / PAGE_SIZE
 * pages. Fails with -EOPNOTSUPP if it is imported; cannot fail otherwise for a
 * buffer that is in a frame.
 */
struct page **transom_buffer_pages(struct transom_buffer *buffer);

/* Pins and maps each buffer of a framebuffer, likewise for the rest of its life. */
int transom_framebuffer_map(struct drm_framebuffer *fb);

/* The data pointers mean something only once the framebuffer is mapped. */
void transom_framebuffer_describe(struct drm_framebuffer *fb, struct transom_image *image);

/* For TRANSOM_DRIVER_OPS. A dumb buffer's pitch is its row, rounded up to 4 bytes. */
struct drm_gem_object *transom_buffer_create_object(struct drm_device *drm, size_t size);
struct drm_gem_object *transom_buffer_import(struct drm_device *drm, struct dma_buf *dma_buf);
int transom_buffer_create_dumb(struct drm_file *file, struct drm_device *drm,
			       struct drm_mode_create_dumb *args);

#endif
