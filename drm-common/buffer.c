// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* GEM objects and framebuffers. */

#include <linux/dma-buf.h>
#include <linux/slab.h>

#include <drm/drm_fourcc.h>
#include <drm/drm_gem_framebuffer_helper.h>
#include <drm/drm_prime.h>
#include <drm/drm_print.h>

#include "drm-common/pipe.h"

/* The shmem helper could map an imported buffer too, but warns if that is in I/O memory. */
static int object_vmap(struct drm_gem_object *object, struct iosys_map *map)
{
	int ret;

	transom_compat_map_lock(object);
	if (object->import_attach)
		ret = dma_buf_vmap(object->import_attach->dmabuf, map);
	else
		ret = drm_gem_shmem_object_vmap(object, map);
	transom_compat_map_unlock(object);
	return ret;
}

static void object_vunmap(struct drm_gem_object *object, struct iosys_map *map)
{
	transom_compat_map_lock(object);
	if (object->import_attach)
		dma_buf_vunmap(object->import_attach->dmabuf, map);
	else
		drm_gem_shmem_object_vunmap(object, map);
	transom_compat_map_unlock(object);
}

static int buffer_map_locked(struct transom_buffer *buffer)
{
	struct drm_gem_object *object = &buffer->shmem.base;
	struct iosys_map map;
	int ret;

	if (iosys_map_is_set(&buffer->map))
		return 0;

	ret = object_vmap(object, &map);
	if (ret) {
		drm_dbg_kms(object->dev, "cannot map a buffer: %pe\n", ERR_PTR(ret));
		return ret;
	}
	if (map.is_iomem) {
		drm_dbg_kms(object->dev, "an imported buffer is in I/O memory\n");
		object_vunmap(object, &map);
		return -EINVAL;
	}
	buffer->map = map;
	return 0;
}

static int buffer_map(struct transom_buffer *buffer)
{
	int ret;

	mutex_lock(&buffer->map_lock);
	ret = buffer_map_locked(buffer);
	mutex_unlock(&buffer->map_lock);
	return ret;
}

struct page **transom_buffer_pages(struct transom_buffer *buffer)
{
	int ret;

	if (buffer->shmem.base.import_attach)
		return ERR_PTR(-EOPNOTSUPP);

	ret = buffer_map(buffer);
	return ret ? ERR_PTR(ret) : buffer->shmem.pages;
}
EXPORT_SYMBOL_GPL(transom_buffer_pages);

static void buffer_free(struct drm_gem_object *object)
{
	struct transom_buffer *buffer = to_transom_buffer(object);
	struct transom_kms *kms = to_transom_kms(object->dev);

	if (buffer->private && kms->funcs && kms->funcs->buffer_free)
		kms->funcs->buffer_free(kms, buffer);
	if (iosys_map_is_set(&buffer->map))
		object_vunmap(object, &buffer->map);
	mutex_destroy(&buffer->map_lock);
	drm_gem_shmem_free(&buffer->shmem);
}

static const struct drm_gem_object_funcs buffer_funcs = {
	.free = buffer_free,
	.print_info = drm_gem_shmem_object_print_info,
	.pin = drm_gem_shmem_object_pin,
	.unpin = drm_gem_shmem_object_unpin,
	.get_sg_table = drm_gem_shmem_object_get_sg_table,
	.vmap = drm_gem_shmem_object_vmap,
	.vunmap = drm_gem_shmem_object_vunmap,
	.mmap = drm_gem_shmem_object_mmap,
	.vm_ops = &drm_gem_shmem_vm_ops,
};

struct drm_gem_object *transom_buffer_create_object(struct drm_device *drm, size_t size)
{
	struct transom_buffer *buffer = kzalloc(sizeof(*buffer), GFP_KERNEL);

	if (!buffer)
		return ERR_PTR(-ENOMEM);

	mutex_init(&buffer->map_lock);
	buffer->shmem.base.funcs = &buffer_funcs;
	return &buffer->shmem.base;
}
EXPORT_SYMBOL_GPL(transom_buffer_create_object);

int transom_buffer_create_dumb(struct drm_file *file, struct drm_device *drm,
			       struct drm_mode_create_dumb *args)
{
	u64 pitch = ALIGN(DIV_ROUND_UP_ULL((u64)args->width * args->bpp, 8), 4);
	struct drm_gem_shmem_object *shmem;
	int ret;

	/* No framebuffer can reach further than this. */
	if (pitch > U32_MAX || pitch * args->height > U32_MAX - PAGE_SIZE)
		return -EINVAL;

	shmem = drm_gem_shmem_create(drm, pitch * args->height);
	if (IS_ERR(shmem))
		return PTR_ERR(shmem);

	args->pitch = pitch;
	args->size = shmem->base.size;
	ret = drm_gem_handle_create(file, &shmem->base, &args->handle);
	drm_gem_object_put(&shmem->base);
	return ret;
}
EXPORT_SYMBOL_GPL(transom_buffer_create_dumb);

/*
 * Only the CPU touches an imported buffer, so it is not mapped for DMA. A
 * paravirtual device may have no DMA at all, and a bounce buffer would
 * overwrite what writeback has written.
 */
struct drm_gem_object *transom_buffer_import(struct drm_device *drm, struct dma_buf *dma_buf)
{
	struct drm_gem_object *object = dma_buf->priv;
	struct dma_buf_attachment *attachment;

	if (dma_buf->ops->release == drm_gem_dmabuf_release && object->dev == drm) {
		drm_gem_object_get(object);
		return object;
	}

	attachment = dma_buf_attach(dma_buf, drm->dev);
	if (IS_ERR(attachment))
		return ERR_CAST(attachment);

	object = drm_gem_shmem_prime_import_sg_table(drm, attachment, NULL);
	if (IS_ERR(object)) {
		dma_buf_detach(dma_buf, attachment);
		return object;
	}

	get_dma_buf(dma_buf);
	object->import_attach = attachment;
	object->resv = dma_buf->resv;
	return object;
}
EXPORT_SYMBOL_GPL(transom_buffer_import);

static const struct drm_framebuffer_funcs framebuffer_funcs = {
	.destroy = drm_gem_fb_destroy,
	.create_handle = drm_gem_fb_create_handle,
	.dirty = transom_dirtyfb,
};

struct drm_framebuffer *transom_framebuffer_create(TRANSOM_FB_CREATE_PARAMETERS)
{
	return transom_compat_fb_create(&framebuffer_funcs);
}

int transom_framebuffer_map(struct drm_framebuffer *fb)
{
	unsigned int i;
	int ret = 0;

	for (i = 0; i < fb->format->num_planes && !ret; i++)
		ret = buffer_map(to_transom_buffer(fb->obj[i]));
	return ret;
}

void transom_framebuffer_describe(struct drm_framebuffer *fb, struct transom_image *image)
{
	unsigned int i;

	*image = (struct transom_image){
		.format = fb->format->format,
		.width = fb->width,
		.height = fb->height,
	};
	for (i = 0; i < min_t(unsigned int, fb->format->num_planes, TRANSOM_MAX_PLANES); i++) {
		void *start = READ_ONCE(to_transom_buffer(fb->obj[i])->map.vaddr);

		image->planes[i].data = start ? start + fb->offsets[i] : NULL;
		image->planes[i].size = fb->obj[i]->size - fb->offsets[i];
		image->planes[i].pitch = fb->pitches[i];
	}
}
