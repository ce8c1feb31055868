/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The inside of transom_screen_camera.ko. */
#ifndef TRANSOM_SCREEN_CAMERA_H
#define TRANSOM_SCREEN_CAMERA_H

#include <linux/hrtimer.h>

#include <media/v4l2-dev.h>
#include <media/v4l2-device.h>
#include <media/videobuf2-v4l2.h>

#include "drm-common/reader.h"

/**
 * struct screen_buffer - a program's buffer, and what it lacks
 * @vb: the base
 * @node: in &screen_camera.buffers
 * @queued: in &screen_camera.queued
 * @drawn: it holds an earlier frame, which differs from the present one only in @stale
 * @stale: see @drawn
 */
struct screen_buffer {
	struct vb2_v4l2_buffer vb;
	struct list_head node;
	struct list_head queued;
	bool drawn;
	struct transom_region stale;
};

/**
 * struct screen_stream - what exists only while the camera streams
 * @reader: follows the output
 * @timer: fires for each frame
 * @work: fills a buffer
 * @period: of @timer
 * @sequence: the number of the next frame
 * @lit: the last frame showed the screen, and was not just black
 * @screen: the size of the screen in that frame
 * @scene: the reader's scene, fitted to the frame
 */
struct screen_stream {
	struct transom_reader reader;
	struct hrtimer timer;
	struct work_struct work;
	ktime_t period;
	u32 sequence;
	bool lit;
	struct transom_mode screen;
	struct transom_scene scene;
};

/**
 * struct screen_camera - the capture node of one output
 * @v4l2: holds this memory until the last file is closed
 * @video: the node
 * @queue: its buffers
 * @node: in the list of cameras
 * @lock: serialises ioctls, and guards the next four
 * @output: the output, or NULL once it has gone
 * @screen: its size when the node was first opened, as a frame would have it
 * @format: of the frames
 * @interval: between them
 * @buffers_lock: guards the two lists
 * @buffers: those whose memory is ours. Changes under both locks.
 * @queued: those that wait for a frame
 * @program_writes: a program may have changed a buffer, so frames are drawn whole
 * @pixels_composed: a counter in sysfs
 * @stream: see there
 */
struct screen_camera {
	struct v4l2_device v4l2;
	struct video_device video;
	struct vb2_queue queue;
	struct list_head node;

	struct mutex lock;
	struct transom_output *output;
	struct v4l2_area screen;
	struct v4l2_pix_format format;
	struct v4l2_fract interval;

	struct mutex buffers_lock;
	struct list_head buffers;
	struct list_head queued;
	bool program_writes;
	u64 pixels_composed;

	struct screen_stream stream;
};

/* camera_file.c */
extern const struct v4l2_file_operations screen_camera_fops;
int screen_camera_export(struct file *file, void *fh, struct v4l2_exportbuffer *export);

/* camera_format.c */
extern const struct v4l2_ioctl_ops screen_camera_ioctl_ops;
void screen_camera_init_format(struct screen_camera *camera);
void screen_camera_follow_mode(struct screen_camera *camera);

/* camera_frame.c */
void screen_camera_fill(struct screen_camera *camera, struct screen_buffer *buffer);

/* camera_queue.c */
int screen_camera_init_queue(struct screen_camera *camera);

#endif
