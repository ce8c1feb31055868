// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The videobuf2 queue. */

#include <media/videobuf2-vmalloc.h>

#include "media-xen-camera/camera.h"
#include "media-xen-camera/pages.h"
#include "media-xen-camera/queue.h"
#include "media-xen-camera/wait.h"
#include "xen-common/buffer.h"

#define CREATE_TRACE_POINTS
#include "media-xen-camera/trace.h"
#include "v4l2-common/compat.h"

static_assert(VB2_MAX_FRAME <= TRANSOM_CAMERA_MAX_BUFFERS);

struct xen_camera_buffer {
	/* First, as videobuf2 requires. */
	struct vb2_v4l2_buffer base;
	struct transom_camera_memory memory;
};

static struct transom_camera_memory *xen_camera_buffer_memory(struct vb2_buffer *vb)
{
	return &container_of(vb, struct xen_camera_buffer, base.vb2_buf)->memory;
}

static int xen_camera_queue_setup(struct vb2_queue *queue, unsigned int *buffers,
				  unsigned int *planes, unsigned int sizes[],
				  struct device *allocators[])
{
	struct xen_camera *camera = vb2_get_drv_priv(queue);
	unsigned int size;

	guard(mutex)(&camera->link.lock);
	size = transom_camera_current(camera->core).size;
	if (*planes)
		return *planes == 1 && sizes[0] >= size ? 0 : -EINVAL;

	if (size > transom_xen_buffer_limit()) {
		dev_warn_ratelimited(camera->v4l2.dev,
				     "a frame of %u bytes does not fit the grant table\n", size);
		return -ENOMEM;
	}
	*buffers = transom_camera_buffer_count(camera->core, *buffers);
	*planes = 1;
	sizes[0] = size;
	return 0;
}

static int xen_camera_buf_init(struct vb2_buffer *vb)
{
	struct transom_camera_memory *memory = xen_camera_buffer_memory(vb);

	memory->start = vb2_plane_vaddr(vb, 0);
	if (!memory->start)
		return -EFAULT;

	memory->size = vb2_plane_size(vb, 0);
	memory->shareable = vb->memory == VB2_MEMORY_MMAP ? PAGE_ALIGN(memory->size) : memory->size;
	if (!xen_camera_can_share(memory->start, memory->size))
		memory->shareable = 0;
	return 0;
}

static int xen_camera_buf_prepare(struct vb2_buffer *vb)
{
	struct xen_camera *camera = vb2_get_drv_priv(vb->vb2_queue);
	size_t size = xen_camera_buffer_memory(vb)->size;

	guard(mutex)(&camera->link.lock);
	return size < transom_camera_current(camera->core).size ? -EINVAL : 0;
}

static void xen_camera_buf_cleanup(struct vb2_buffer *vb)
{
	struct xen_camera *camera = vb2_get_drv_priv(vb->vb2_queue);

	guard(mutex)(&camera->link.lock);
	transom_camera_forget(camera->core, vb->index);
	transom_xen_link_kick(&camera->link);
}

static void xen_camera_buf_queue(struct vb2_buffer *vb)
{
	struct xen_camera *camera = vb2_get_drv_priv(vb->vb2_queue);

	to_vb2_v4l2_buffer(vb)->field = V4L2_FIELD_NONE;

	guard(mutex)(&camera->link.lock);
	camera->queued[vb->index] = vb;
	transom_camera_queue(camera->core, vb->index, xen_camera_buffer_memory(vb));
	transom_xen_link_kick(&camera->link);
}

static void xen_camera_deliver_frame(struct transom_camera_host *host,
				     const struct transom_camera_frame *frame)
{
	struct xen_camera *camera = host_to_camera(host);
	struct vb2_buffer *vb = camera->queued[frame->buffer];

	camera->queued[frame->buffer] = NULL;
	to_vb2_v4l2_buffer(vb)->sequence = frame->sequence;
	vb->timestamp = frame->time_ns;
	vb2_set_plane_payload(vb, 0, frame->bytes);
	trace_xen_camera_frame(camera->video.minor, frame);
	vb2_buffer_done(vb, frame->bytes ? VB2_BUF_STATE_DONE : VB2_BUF_STATE_ERROR);
}

static void xen_camera_queue_error(struct transom_camera_host *host)
{
	vb2_queue_error(&host_to_camera(host)->queue);
}

static void xen_camera_stop_stream(struct xen_camera *camera, enum vb2_buffer_state state)
{
	unsigned int i;

	transom_camera_stop(camera->core);
	xen_camera_wait_for_stop(camera);
	for (i = 0; i < ARRAY_SIZE(camera->queued); i++) {
		if (camera->queued[i])
			vb2_buffer_done(camera->queued[i], state);
		camera->queued[i] = NULL;
	}
}

static int xen_camera_start_streaming(struct vb2_queue *queue, unsigned int count)
{
	struct xen_camera *camera = vb2_get_drv_priv(queue);
	int ret;

	guard(mutex)(&camera->link.lock);
	transom_camera_start(camera->core);
	ret = xen_camera_wait(camera);
	if (ret)
		xen_camera_stop_stream(camera, VB2_BUF_STATE_QUEUED);
	return ret;
}

static void xen_camera_stop_streaming(struct vb2_queue *queue)
{
	struct xen_camera *camera = vb2_get_drv_priv(queue);

	guard(mutex)(&camera->link.lock);
	xen_camera_stop_stream(camera, VB2_BUF_STATE_ERROR);
}

static const struct vb2_ops queue_ops = {
	.queue_setup = xen_camera_queue_setup,
	.buf_init = xen_camera_buf_init,
	.buf_prepare = xen_camera_buf_prepare,
	.buf_cleanup = xen_camera_buf_cleanup,
	.buf_queue = xen_camera_buf_queue,
	.start_streaming = xen_camera_start_streaming,
	.stop_streaming = xen_camera_stop_streaming,
	COMPAT_VB2_WAIT_OPS
};

int xen_camera_init_queue(struct xen_camera *camera)
{
	struct vb2_queue *queue = &camera->queue;

	camera->host.deliver = xen_camera_deliver_frame;
	camera->host.queue_error = xen_camera_queue_error;

	queue->type = V4L2_BUF_TYPE_VIDEO_CAPTURE;
	queue->io_modes = VB2_MMAP | VB2_USERPTR | VB2_DMABUF | VB2_READ;
	queue->timestamp_flags = V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC;
	queue->ops = &queue_ops;
	/* The backend writes with its CPU. Cache upkeep for DMA would throw its writes away. */
	queue->mem_ops = &vb2_vmalloc_memops;
	queue->buf_struct_size = sizeof(struct xen_camera_buffer);
	queue->drv_priv = camera;
	queue->lock = &camera->ioctl_lock;
	queue->dev = camera->v4l2.dev;
	compat_vb2_set_min_queued(queue, 1);
	return vb2_queue_init(queue);
}
