// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* A screen camera's buffers, and the clock that fills them. */

#include <media/videobuf2-vmalloc.h>

#include "drm-writeback/camera.h"
#include "v4l2-common/compat.h"

static struct screen_buffer *to_screen_buffer(struct vb2_buffer *vb)
{
	return container_of(vb, struct screen_buffer, vb.vb2_buf);
}

static struct screen_buffer *screen_camera_take_queued(struct screen_camera *camera)
{
	struct screen_buffer *buffer;

	guard(mutex)(&camera->buffers_lock);
	buffer = list_first_entry_or_null(&camera->queued, struct screen_buffer, queued);
	if (buffer)
		list_del(&buffer->queued);
	return buffer;
}

static void screen_camera_return_queued(struct screen_camera *camera, enum vb2_buffer_state state)
{
	struct screen_buffer *buffer;

	while ((buffer = screen_camera_take_queued(camera)))
		vb2_buffer_done(&buffer->vb.vb2_buf, state);
}

static void screen_camera_work(struct work_struct *work)
{
	struct screen_camera *camera = container_of(work, struct screen_camera, stream.work);
	struct screen_buffer *buffer = screen_camera_take_queued(camera);
	u32 sequence = camera->stream.sequence++;

	if (!buffer)
		return;

	buffer->vb.vb2_buf.timestamp = ktime_get_ns();
	buffer->vb.sequence = sequence;
	buffer->vb.field = V4L2_FIELD_NONE;
	screen_camera_fill(camera, buffer);
	vb2_buffer_done(&buffer->vb.vb2_buf, VB2_BUF_STATE_DONE);
}

static enum hrtimer_restart screen_camera_tick(struct hrtimer *timer)
{
	struct screen_stream *stream = container_of(timer, struct screen_stream, timer);

	queue_work(transom_workqueue, &stream->work);
	hrtimer_forward_now(timer, stream->period);
	return HRTIMER_RESTART;
}

static int screen_camera_queue_setup(struct vb2_queue *queue, unsigned int *buffer_count,
				     unsigned int *plane_count, unsigned int sizes[],
				     struct device *allocators[])
{
	struct screen_camera *camera = vb2_get_drv_priv(queue);

	if (list_empty(&camera->buffers))
		WRITE_ONCE(camera->program_writes, false);
	if (*plane_count)
		return *plane_count == 1 && sizes[0] >= camera->format.sizeimage ? 0 : -EINVAL;

	*plane_count = 1;
	sizes[0] = camera->format.sizeimage;
	return 0;
}

static int screen_camera_buf_init(struct vb2_buffer *vb)
{
	struct screen_camera *camera = vb2_get_drv_priv(vb->vb2_queue);
	struct screen_buffer *buffer = to_screen_buffer(vb);

	if (vb->memory == VB2_MEMORY_MMAP) {
		guard(mutex)(&camera->buffers_lock);
		list_add_tail(&buffer->node, &camera->buffers);
	}
	return 0;
}

static void screen_camera_buf_cleanup(struct vb2_buffer *vb)
{
	struct screen_camera *camera = vb2_get_drv_priv(vb->vb2_queue);

	if (vb->memory == VB2_MEMORY_MMAP) {
		guard(mutex)(&camera->buffers_lock);
		list_del(&to_screen_buffer(vb)->node);
	}
}

static int screen_camera_buf_prepare(struct vb2_buffer *vb)
{
	struct screen_camera *camera = vb2_get_drv_priv(vb->vb2_queue);

	if (vb2_plane_size(vb, 0) < camera->format.sizeimage || !vb2_plane_vaddr(vb, 0))
		return -EINVAL;

	vb2_set_plane_payload(vb, 0, camera->format.sizeimage);
	return 0;
}

static void screen_camera_buf_queue(struct vb2_buffer *vb)
{
	struct screen_camera *camera = vb2_get_drv_priv(vb->vb2_queue);

	guard(mutex)(&camera->buffers_lock);
	list_add_tail(&to_screen_buffer(vb)->queued, &camera->queued);
}

static int screen_camera_start_streaming(struct vb2_queue *queue, unsigned int count)
{
	struct screen_camera *camera = vb2_get_drv_priv(queue);
	struct screen_stream *stream = &camera->stream;
	struct screen_buffer *buffer;
	int ret;

	ret = transom_reader_follow(&stream->reader, camera->output);
	if (ret) {
		screen_camera_return_queued(camera, VB2_BUF_STATE_QUEUED);
		return ret;
	}

	/* Nobody has been noting what they lack. */
	list_for_each_entry(buffer, &camera->buffers, node)
		buffer->drawn = false;

	stream->sequence = 0;
	stream->period = div_u64((u64)NSEC_PER_SEC * camera->interval.numerator,
				 camera->interval.denominator);
	hrtimer_start(&stream->timer, ktime_add(ktime_get(), stream->period), HRTIMER_MODE_ABS);

	/* Else chance would decide whether the first non-blocking read() gets a frame. */
	queue_work(transom_workqueue, &stream->work);
	flush_work(&stream->work);
	return 0;
}

static void screen_camera_stop_streaming(struct vb2_queue *queue)
{
	struct screen_camera *camera = vb2_get_drv_priv(queue);

	hrtimer_cancel(&camera->stream.timer);
	cancel_work_sync(&camera->stream.work);
	transom_reader_unfollow(&camera->stream.reader);
	screen_camera_return_queued(camera, VB2_BUF_STATE_ERROR);
}

static const struct vb2_ops screen_camera_queue_ops = {
	.queue_setup = screen_camera_queue_setup,
	.buf_init = screen_camera_buf_init,
	.buf_cleanup = screen_camera_buf_cleanup,
	.buf_prepare = screen_camera_buf_prepare,
	.buf_queue = screen_camera_buf_queue,
	.start_streaming = screen_camera_start_streaming,
	.stop_streaming = screen_camera_stop_streaming,
	COMPAT_VB2_WAIT_OPS
};

int screen_camera_init_queue(struct screen_camera *camera)
{
	struct vb2_queue *queue = &camera->queue;

	INIT_LIST_HEAD(&camera->buffers);
	INIT_LIST_HEAD(&camera->queued);
	INIT_WORK(&camera->stream.work, screen_camera_work);
	transom_compat_hrtimer_setup(&camera->stream.timer, screen_camera_tick);

	queue->type = V4L2_BUF_TYPE_VIDEO_CAPTURE;
	queue->io_modes = VB2_MMAP | VB2_USERPTR | VB2_DMABUF | VB2_READ;
	queue->timestamp_flags = V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC;
	queue->ops = &screen_camera_queue_ops;
	queue->mem_ops = &vb2_vmalloc_memops;
	queue->buf_struct_size = sizeof(struct screen_buffer);
	queue->drv_priv = camera;
	queue->lock = &camera->lock;
	compat_vb2_set_min_queued(queue, 1);
	return vb2_queue_init(queue);
}
