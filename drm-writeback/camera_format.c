// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* A screen camera's formats, sizes and rates. */

#include <media/v4l2-ioctl.h>

#include "drm-writeback/camera.h"

#define MIN_SIDE	16U
#define MAX_RATE	240
#define DEFAULT_RATE	30

/* V4L2's XBGR32 is DRM's XRGB8888, and all three have the same codes in both. */
static const u32 pixel_formats[] = { V4L2_PIX_FMT_YUYV, V4L2_PIX_FMT_NV12, V4L2_PIX_FMT_XBGR32 };

/* Lists, not ranges, because browsers take nothing else. */
static const struct v4l2_area usual_sizes[] = {
	{ 3840, 2160 }, { 2560, 1440 }, { 1920, 1080 }, { 1280, 720 }, { 960, 540 }, { 640, 480 },
	{ 640, 360 }, { 320, 240 },
};

static const u32 usual_rates[] = { 60, 30, 25, 15, 10, 5 };

static bool is_offered(u32 pixel_format)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(pixel_formats); i++)
		if (pixel_formats[i] == pixel_format)
			return true;
	return false;
}

static bool same_area(struct v4l2_area a, struct v4l2_area b)
{
	return a.width == b.width && a.height == b.height;
}

/* Chroma and encoders need even sides. */
static struct v4l2_area frame_size(u32 width, u32 height)
{
	return (struct v4l2_area){ round_up(max(width, MIN_SIDE), 2),
				   round_up(max(height, MIN_SIDE), 2) };
}

/* The screen's own size, its half, and then the usual ones that are no larger. */
static bool listed_size(const struct screen_camera *camera, u32 index, struct v4l2_area *size)
{
	const struct v4l2_area screen = camera->screen;
	const struct v4l2_area half = frame_size(screen.width / 2, screen.height / 2);
	unsigned int i;

	*size = screen;
	if (index && !same_area(half, screen)) {
		*size = half;
		index--;
	}
	for (i = 0; index && i < ARRAY_SIZE(usual_sizes); i++) {
		*size = usual_sizes[i];
		if (size->width <= screen.width && size->height <= screen.height &&
		    !same_area(*size, screen) && !same_area(*size, half))
			index--;
	}
	return !index;
}

/* V4L2 lets a device that lists sizes take no others. */
static struct v4l2_area nearest_size(const struct screen_camera *camera, s64 width, s64 height)
{
	struct v4l2_area size, nearest = camera->screen;
	s64 least = S64_MAX;
	u32 i;

	for (i = 0; listed_size(camera, i, &size); i++) {
		s64 distance = abs(width - size.width) + abs(height - size.height);

		if (distance < least) {
			least = distance;
			nearest = size;
		}
	}
	return nearest;
}

static struct v4l2_pix_format nearest_format(const struct screen_camera *camera, u32 pixel_format,
					     u32 width, u32 height)
{
	const struct v4l2_area size = nearest_size(camera, width, height);
	struct v4l2_pix_format format = {
		.pixelformat = is_offered(pixel_format) ? pixel_format : pixel_formats[0],
		.width = size.width,
		.height = size.height,
		.field = V4L2_FIELD_NONE,
		/* This implies BT.601 in the limited range for YUV. */
		.colorspace = V4L2_COLORSPACE_SRGB,
	};

	if (format.pixelformat == V4L2_PIX_FMT_NV12) {
		format.bytesperline = format.width;
		format.sizeimage = format.width * format.height * 3 / 2;
	} else {
		format.bytesperline = format.width * (format.pixelformat == V4L2_PIX_FMT_YUYV ? 2 : 4);
		format.sizeimage = format.bytesperline * format.height;
	}
	return format;
}

/* A format lasts from one program to the next, but not past a change of the screen's size. */
void screen_camera_follow_mode(struct screen_camera *camera)
{
	struct transom_mode mode = transom_output_size(camera->output);
	struct v4l2_area screen = frame_size(mode.width ?: 640, mode.height ?: 480);

	if (same_area(screen, camera->screen))
		return;
	camera->screen = screen;
	camera->format = nearest_format(camera, camera->format.pixelformat, screen.width,
					screen.height);
}

void screen_camera_init_format(struct screen_camera *camera)
{
	camera->interval = (struct v4l2_fract){ 1, DEFAULT_RATE };
	screen_camera_follow_mode(camera);
}

static int screen_camera_querycap(struct file *file, void *fh, struct v4l2_capability *capability)
{
	struct screen_camera *camera = video_drvdata(file);

	strscpy(capability->driver, "screen-camera", sizeof(capability->driver));
	strscpy(capability->card, camera->video.name, sizeof(capability->card));
	snprintf(capability->bus_info, sizeof(capability->bus_info), "platform:%.22s",
		 camera->v4l2.name);
	return 0;
}

static int screen_camera_enum_input(struct file *file, void *fh, struct v4l2_input *input)
{
	if (input->index)
		return -EINVAL;

	input->type = V4L2_INPUT_TYPE_CAMERA;
	strscpy(input->name, "Screen", sizeof(input->name));
	return 0;
}

static int screen_camera_g_input(struct file *file, void *fh, unsigned int *index)
{
	*index = 0;
	return 0;
}

static int screen_camera_s_input(struct file *file, void *fh, unsigned int index)
{
	return index ? -EINVAL : 0;
}

static int screen_camera_enum_fmt(struct file *file, void *fh, struct v4l2_fmtdesc *description)
{
	if (description->index >= ARRAY_SIZE(pixel_formats))
		return -EINVAL;

	description->pixelformat = pixel_formats[description->index];
	return 0;
}

static int screen_camera_g_fmt(struct file *file, void *fh, struct v4l2_format *format)
{
	struct screen_camera *camera = video_drvdata(file);

	format->fmt.pix = camera->format;
	return 0;
}

static int screen_camera_try_fmt(struct file *file, void *fh, struct v4l2_format *format)
{
	struct v4l2_pix_format *pix = &format->fmt.pix;

	*pix = nearest_format(video_drvdata(file), pix->pixelformat, pix->width, pix->height);
	return 0;
}

static int screen_camera_s_fmt(struct file *file, void *fh, struct v4l2_format *format)
{
	struct screen_camera *camera = video_drvdata(file);

	if (vb2_is_busy(&camera->queue))
		return -EBUSY;

	screen_camera_try_fmt(file, fh, format);
	camera->format = format->fmt.pix;
	return 0;
}

static int screen_camera_enum_framesizes(struct file *file, void *fh,
					 struct v4l2_frmsizeenum *query)
{
	struct v4l2_area size;

	if (!is_offered(query->pixel_format) || !listed_size(video_drvdata(file), query->index, &size))
		return -EINVAL;

	query->type = V4L2_FRMSIZE_TYPE_DISCRETE;
	query->discrete.width = size.width;
	query->discrete.height = size.height;
	return 0;
}

static int screen_camera_enum_frameintervals(struct file *file, void *fh,
					     struct v4l2_frmivalenum *query)
{
	const struct v4l2_area wanted = { query->width, query->height };
	struct v4l2_area size;
	u32 i;

	if (!is_offered(query->pixel_format) || query->index >= ARRAY_SIZE(usual_rates))
		return -EINVAL;

	for (i = 0; listed_size(video_drvdata(file), i, &size); i++) {
		if (same_area(size, wanted)) {
			query->type = V4L2_FRMIVAL_TYPE_DISCRETE;
			query->discrete = (struct v4l2_fract){ 1, usual_rates[query->index] };
			return 0;
		}
	}
	return -EINVAL;
}

static int screen_camera_g_parm(struct file *file, void *fh, struct v4l2_streamparm *parameters)
{
	struct screen_camera *camera = video_drvdata(file);

	if (parameters->type != V4L2_BUF_TYPE_VIDEO_CAPTURE)
		return -EINVAL;

	parameters->parm.capture = (struct v4l2_captureparm){
		.capability = V4L2_CAP_TIMEPERFRAME,
		.timeperframe = camera->interval,
		.readbuffers = 1,
	};
	return 0;
}

static struct v4l2_fract nearest_interval(struct v4l2_fract wanted)
{
	if (!wanted.numerator || !wanted.denominator)
		return (struct v4l2_fract){ 1, DEFAULT_RATE };
	if (wanted.numerator > wanted.denominator)
		return (struct v4l2_fract){ 1, 1 };
	if (wanted.denominator > (u64)wanted.numerator * MAX_RATE)
		return (struct v4l2_fract){ 1, MAX_RATE };
	return wanted;
}

static int screen_camera_s_parm(struct file *file, void *fh, struct v4l2_streamparm *parameters)
{
	struct screen_camera *camera = video_drvdata(file);

	if (parameters->type != V4L2_BUF_TYPE_VIDEO_CAPTURE)
		return -EINVAL;
	if (vb2_is_streaming(&camera->queue))
		return -EBUSY;

	camera->interval = nearest_interval(parameters->parm.capture.timeperframe);
	return screen_camera_g_parm(file, fh, parameters);
}

const struct v4l2_ioctl_ops screen_camera_ioctl_ops = {
	.vidioc_querycap = screen_camera_querycap,
	.vidioc_enum_input = screen_camera_enum_input,
	.vidioc_g_input = screen_camera_g_input,
	.vidioc_s_input = screen_camera_s_input,
	.vidioc_enum_fmt_vid_cap = screen_camera_enum_fmt,
	.vidioc_g_fmt_vid_cap = screen_camera_g_fmt,
	.vidioc_try_fmt_vid_cap = screen_camera_try_fmt,
	.vidioc_s_fmt_vid_cap = screen_camera_s_fmt,
	.vidioc_enum_framesizes = screen_camera_enum_framesizes,
	.vidioc_enum_frameintervals = screen_camera_enum_frameintervals,
	.vidioc_g_parm = screen_camera_g_parm,
	.vidioc_s_parm = screen_camera_s_parm,
	.vidioc_reqbufs = vb2_ioctl_reqbufs,
	.vidioc_create_bufs = vb2_ioctl_create_bufs,
	.vidioc_prepare_buf = vb2_ioctl_prepare_buf,
	.vidioc_querybuf = vb2_ioctl_querybuf,
	.vidioc_qbuf = vb2_ioctl_qbuf,
	.vidioc_dqbuf = vb2_ioctl_dqbuf,
	.vidioc_expbuf = screen_camera_export,
	.vidioc_streamon = vb2_ioctl_streamon,
	.vidioc_streamoff = vb2_ioctl_streamoff,
};
