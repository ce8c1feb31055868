// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The video node and its ioctls. */

#include <linux/module.h>
#include <media/v4l2-event.h>
#include <media/v4l2-ioctl.h>

#include "media-xen-camera/camera.h"
#include "media-xen-camera/video.h"
#include "media-xen-camera/wait.h"

static struct transom_camera_format xen_camera_current_format(struct file *file)
{
	struct xen_camera *camera = video_drvdata(file);

	guard(mutex)(&camera->link.lock);
	return transom_camera_current(camera->core);
}

static struct transom_camera_format xen_camera_from_pix_format(const struct v4l2_pix_format *pix)
{
	return (struct transom_camera_format){
		.fourcc = pix->pixelformat,
		.width = pix->width,
		.height = pix->height,
	};
}

static struct v4l2_pix_format xen_camera_to_pix_format(struct transom_camera_format format)
{
	return (struct v4l2_pix_format){
		.width = format.width,
		.height = format.height,
		.pixelformat = format.fourcc,
		.field = V4L2_FIELD_NONE,
		.bytesperline = format.stride,
		.sizeimage = format.size,
		.colorspace = format.colorspace,
		.ycbcr_enc = format.ycbcr_enc,
		.quantization = format.quantization,
		.xfer_func = format.xfer_func,
	};
}

static struct v4l2_fract xen_camera_to_interval(struct transom_camera_fraction rate)
{
	return (struct v4l2_fract){ .numerator = rate.denominator, .denominator = rate.numerator };
}

static int xen_camera_querycap(struct file *file, void *fh, struct v4l2_capability *capability)
{
	struct xen_camera *camera = video_drvdata(file);

	strscpy(capability->driver, "xen-camera", sizeof(capability->driver));
	strscpy(capability->card, camera->video.name, sizeof(capability->card));
	snprintf(capability->bus_info, sizeof(capability->bus_info), "platform:%s",
		 dev_name(camera->video.dev_parent));
	return 0;
}

static int xen_camera_enum_fmt(struct file *file, void *fh, struct v4l2_fmtdesc *description)
{
	struct xen_camera *camera = video_drvdata(file);

	description->pixelformat = transom_camera_fourcc_at(camera->core, description->index);
	if (!description->pixelformat)
		return -EINVAL;

	/* V4L2 has better names for the formats that it knows, and warns of a nameless other. */
	snprintf(description->description, sizeof(description->description), "%p4cc",
		 &description->pixelformat);
	return 0;
}

static int xen_camera_enum_framesizes(struct file *file, void *fh, struct v4l2_frmsizeenum *size)
{
	struct transom_camera_format format = { .fourcc = size->pixel_format };
	struct xen_camera *camera = video_drvdata(file);

	if (!transom_camera_size_at(camera->core, size->index, &format))
		return -EINVAL;

	size->type = V4L2_FRMSIZE_TYPE_DISCRETE;
	size->discrete.width = format.width;
	size->discrete.height = format.height;
	return 0;
}

static int xen_camera_enum_frameintervals(struct file *file, void *fh,
					  struct v4l2_frmivalenum *interval)
{
	struct xen_camera *camera = video_drvdata(file);
	struct transom_camera_format format = {
		.fourcc = interval->pixel_format,
		.width = interval->width,
		.height = interval->height,
	};

	if (!transom_camera_rate_at(camera->core, interval->index, &format))
		return -EINVAL;

	interval->type = V4L2_FRMIVAL_TYPE_DISCRETE;
	interval->discrete = xen_camera_to_interval(format.rate);
	return 0;
}

static int xen_camera_g_fmt(struct file *file, void *fh, struct v4l2_format *format)
{
	format->fmt.pix = xen_camera_to_pix_format(xen_camera_current_format(file));
	return 0;
}

static int xen_camera_try_fmt(struct file *file, void *fh, struct v4l2_format *format)
{
	struct transom_camera_format wanted = xen_camera_from_pix_format(&format->fmt.pix);
	struct xen_camera *camera = video_drvdata(file);
	int ret;

	guard(mutex)(&camera->link.lock);
	transom_camera_try_format(camera->core, &wanted);
	ret = xen_camera_wait(camera);
	format->fmt.pix = xen_camera_to_pix_format(transom_camera_tried(camera->core));
	return ret;
}

static int xen_camera_s_fmt(struct file *file, void *fh, struct v4l2_format *format)
{
	struct transom_camera_format wanted = xen_camera_from_pix_format(&format->fmt.pix);
	struct xen_camera *camera = video_drvdata(file);
	int ret;

	if (vb2_is_busy(&camera->queue))
		return -EBUSY;

	guard(mutex)(&camera->link.lock);
	transom_camera_set_format(camera->core, &wanted);
	ret = xen_camera_wait(camera);
	format->fmt.pix = xen_camera_to_pix_format(transom_camera_current(camera->core));
	return ret;
}

static int xen_camera_g_parm(struct file *file, void *fh, struct v4l2_streamparm *parameters)
{
	struct xen_camera *camera = video_drvdata(file);

	if (parameters->type != V4L2_BUF_TYPE_VIDEO_CAPTURE)
		return -EINVAL;

	guard(mutex)(&camera->link.lock);
	parameters->parm.capture = (struct v4l2_captureparm){
		.capability = V4L2_CAP_TIMEPERFRAME,
		.timeperframe = xen_camera_to_interval(transom_camera_current(camera->core).rate),
		.readbuffers = transom_camera_buffer_count(camera->core, 1),
	};
	return 0;
}

static int xen_camera_s_parm(struct file *file, void *fh, struct v4l2_streamparm *parameters)
{
	const struct v4l2_fract *interval = &parameters->parm.capture.timeperframe;
	struct transom_camera_fraction rate = { interval->denominator, interval->numerator };
	struct xen_camera *camera = video_drvdata(file);
	int ret;

	if (parameters->type != V4L2_BUF_TYPE_VIDEO_CAPTURE)
		return -EINVAL;
	if (vb2_is_streaming(&camera->queue) || vb2_queue_is_busy(&camera->queue, file))
		return -EBUSY;

	mutex_lock(&camera->link.lock);
	transom_camera_set_rate(camera->core, rate);
	ret = xen_camera_wait(camera);
	mutex_unlock(&camera->link.lock);
	return ret ?: xen_camera_g_parm(file, fh, parameters);
}

/* Nothing can be cropped, but V4L2 gives the aspect ratio only along with these. */
static int xen_camera_g_selection(struct file *file, void *fh, struct v4l2_selection *selection)
{
	struct transom_camera_format format = xen_camera_current_format(file);

	if (selection->type != V4L2_BUF_TYPE_VIDEO_CAPTURE)
		return -EINVAL;

	switch (selection->target) {
	case V4L2_SEL_TGT_CROP:
	case V4L2_SEL_TGT_CROP_DEFAULT:
	case V4L2_SEL_TGT_CROP_BOUNDS:
		selection->r = (struct v4l2_rect){ .width = format.width, .height = format.height };
		return 0;
	default:
		return -EINVAL;
	}
}

static int xen_camera_g_pixelaspect(struct file *file, void *fh, int type,
				    struct v4l2_fract *aspect)
{
	struct transom_camera_format format = xen_camera_current_format(file);

	if (type != V4L2_BUF_TYPE_VIDEO_CAPTURE)
		return -EINVAL;

	aspect->numerator = format.pixel_aspect.numerator;
	aspect->denominator = format.pixel_aspect.denominator;
	return 0;
}

static int xen_camera_enum_input(struct file *file, void *fh, struct v4l2_input *input)
{
	if (input->index)
		return -EINVAL;

	input->type = V4L2_INPUT_TYPE_CAMERA;
	strscpy(input->name, "Camera", sizeof(input->name));
	return 0;
}

static int xen_camera_g_input(struct file *file, void *fh, unsigned int *index)
{
	*index = 0;
	return 0;
}

static int xen_camera_s_input(struct file *file, void *fh, unsigned int index)
{
	return index ? -EINVAL : 0;
}

static const struct v4l2_ioctl_ops ioctl_ops = {
	.vidioc_querycap = xen_camera_querycap,
	.vidioc_enum_fmt_vid_cap = xen_camera_enum_fmt,
	.vidioc_enum_framesizes = xen_camera_enum_framesizes,
	.vidioc_enum_frameintervals = xen_camera_enum_frameintervals,
	.vidioc_g_fmt_vid_cap = xen_camera_g_fmt,
	.vidioc_try_fmt_vid_cap = xen_camera_try_fmt,
	.vidioc_s_fmt_vid_cap = xen_camera_s_fmt,
	.vidioc_g_parm = xen_camera_g_parm,
	.vidioc_s_parm = xen_camera_s_parm,
	.vidioc_g_selection = xen_camera_g_selection,
	.vidioc_g_pixelaspect = xen_camera_g_pixelaspect,
	.vidioc_enum_input = xen_camera_enum_input,
	.vidioc_g_input = xen_camera_g_input,
	.vidioc_s_input = xen_camera_s_input,

	.vidioc_reqbufs = vb2_ioctl_reqbufs,
	.vidioc_create_bufs = vb2_ioctl_create_bufs,
	.vidioc_prepare_buf = vb2_ioctl_prepare_buf,
	.vidioc_querybuf = vb2_ioctl_querybuf,
	.vidioc_qbuf = vb2_ioctl_qbuf,
	.vidioc_dqbuf = vb2_ioctl_dqbuf,
	.vidioc_expbuf = vb2_ioctl_expbuf,
	.vidioc_streamon = vb2_ioctl_streamon,
	.vidioc_streamoff = vb2_ioctl_streamoff,

	.vidioc_log_status = v4l2_ctrl_log_status,
	.vidioc_subscribe_event = v4l2_ctrl_subscribe_event,
	.vidioc_unsubscribe_event = v4l2_event_unsubscribe,
};

static const struct v4l2_file_operations file_ops = {
	.owner = THIS_MODULE,
	.open = v4l2_fh_open,
	.release = vb2_fop_release,
	.read = vb2_fop_read,
	.poll = vb2_fop_poll,
	.mmap = vb2_fop_mmap,
	.unlocked_ioctl = video_ioctl2,
};

int xen_camera_register_video(struct xen_camera *camera)
{
	struct video_device *video = &camera->video;
	int ret;

	*video = (struct video_device){
		.fops = &file_ops,
		.ioctl_ops = &ioctl_ops,
		.device_caps = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING | V4L2_CAP_READWRITE,
		.v4l2_dev = &camera->v4l2,
		.ctrl_handler = &camera->handler,
		.queue = &camera->queue,
		.lock = &camera->ioctl_lock,
		.release = video_device_release_empty,
	};
	strscpy(video->name, camera->card, sizeof(video->name));
	video_set_drvdata(video, camera);

	ret = video_register_device(video, VFL_TYPE_VIDEO, -1);
	if (!ret)
		dev_info(camera->v4l2.dev, "Transom Xen camera \"%s\" is %s\n", camera->unique_id,
			 video_device_node_name(video));
	return ret;
}
