// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* transom_screen_camera.ko: a V4L2 capture node for each output of each Transom card. */

#include <linux/module.h>
#include <linux/slab.h>

#include <drm/drm_print.h>

#include "drm-writeback/camera.h"

/* The pipeline serialises the calls that use this. */
static LIST_HEAD(cameras);

static ssize_t pixels_composed_show(struct device *device, struct device_attribute *attribute,
				    char *text)
{
	struct screen_camera *camera = video_get_drvdata(to_video_device(device));

	return sysfs_emit(text, "%llu\n", READ_ONCE(camera->pixels_composed));
}
static DEVICE_ATTR_ADMIN_RO(pixels_composed);

static struct attribute *screen_camera_attrs[] = { &dev_attr_pixels_composed.attr, NULL };
ATTRIBUTE_GROUPS(screen_camera);

static void screen_camera_release(struct v4l2_device *v4l2)
{
	struct screen_camera *camera = container_of(v4l2, struct screen_camera, v4l2);

	v4l2_device_unregister(v4l2);
	mutex_destroy(&camera->buffers_lock);
	mutex_destroy(&camera->lock);
	kfree(camera);
}

static int screen_camera_register_node(struct screen_camera *camera)
{
	struct video_device *video = &camera->video;

	snprintf(video->name, sizeof(video->name), "Screen %.24s", camera->v4l2.name);
	video->v4l2_dev = &camera->v4l2;
	video->dev_parent = camera->output->kms->drm.dev;
	video->dev.groups = screen_camera_groups;
	video->fops = &screen_camera_fops;
	video->ioctl_ops = &screen_camera_ioctl_ops;
	video->device_caps = V4L2_CAP_VIDEO_CAPTURE | V4L2_CAP_STREAMING | V4L2_CAP_READWRITE;
	video->queue = &camera->queue;
	video->lock = &camera->lock;
	video->release = video_device_release_empty;
	video_set_drvdata(video, camera);
	return video_register_device(video, VFL_TYPE_VIDEO, -1);
}

static int screen_camera_create(struct transom_output *output)
{
	struct screen_camera *camera = kzalloc(sizeof(*camera), GFP_KERNEL);
	struct drm_device *drm = &output->kms->drm;
	int ret;

	if (!camera)
		return -ENOMEM;

	/* With a parent, V4L2 would claim the driver data of the card's device. */
	snprintf(camera->v4l2.name, sizeof(camera->v4l2.name), "card%d-%s", drm->primary->index,
		 output->connector.name);
	ret = v4l2_device_register(NULL, &camera->v4l2);
	if (ret) {
		kfree(camera);
		return ret;
	}
	camera->v4l2.release = screen_camera_release;
	camera->output = output;
	mutex_init(&camera->lock);
	mutex_init(&camera->buffers_lock);
	screen_camera_init_format(camera);

	ret = screen_camera_init_queue(camera) ?: screen_camera_register_node(camera);
	if (ret) {
		v4l2_device_put(&camera->v4l2);
		return ret;
	}
	list_add_tail(&camera->node, &cameras);
	drm_info(drm, "%s can be recorded from %s\n", output->connector.name,
		 video_device_node_name(&camera->video));
	return 0;
}

/* A program may keep its file and its mappings for longer, but nothing of the card. */
static void screen_camera_remove(struct screen_camera *camera)
{
	list_del(&camera->node);
	vb2_video_unregister_device(&camera->video);

	mutex_lock(&camera->lock);
	camera->output = NULL;
	mutex_unlock(&camera->lock);
	v4l2_device_put(&camera->v4l2);
}

static void screen_camera_card_added(struct transom_kms *kms)
{
	unsigned int i;

	for (i = 0; i < kms->output_count; i++) {
		struct transom_output *output = transom_kms_output(kms, i);
		int ret = screen_camera_create(output);

		if (ret)
			drm_err(&kms->drm, "%s gets no video node: %pe\n", output->connector.name,
				ERR_PTR(ret));
	}
}

static void screen_camera_card_removed(struct transom_kms *kms)
{
	struct screen_camera *camera, *next;

	list_for_each_entry_safe(camera, next, &cameras, node)
		if (camera->output->kms == kms)
			screen_camera_remove(camera);
}

static struct transom_card_watcher screen_camera_watcher = {
	.added = screen_camera_card_added,
	.removed = screen_camera_card_removed,
};

static int __init screen_camera_load(void)
{
	transom_cards_watch(&screen_camera_watcher);
	return 0;
}
module_init(screen_camera_load);

static void __exit screen_camera_unload(void)
{
	transom_cards_unwatch(&screen_camera_watcher);
}
module_exit(screen_camera_unload);

MODULE_DESCRIPTION("Transom screen camera: a V4L2 capture node for each output");
MODULE_LICENSE("Dual MIT/GPL");
