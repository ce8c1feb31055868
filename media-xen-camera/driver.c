// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The XenBus device: its life, and its link to the backend. */

#include <linux/debugfs.h>
#include <linux/module.h>
#include <linux/seq_file.h>
#include <linux/slab.h>

#include "media-xen-camera/camera.h"
#include "media-xen-camera/controls.h"
#include "media-xen-camera/pages.h"
#include "media-xen-camera/queue.h"
#include "media-xen-camera/store.h"
#include "media-xen-camera/video.h"

#define PUBLISH_RETRY_MS 1000

static unsigned int patience_ms = 30000;

static int xen_camera_set_timeout(const char *text, const struct kernel_param *parameter)
{
	return param_set_uint_minmax(text, parameter, 1000, 3600000);
}

static const struct kernel_param_ops timeout_ops = {
	.set = xen_camera_set_timeout,
	.get = param_get_uint,
};

module_param_cb(patience_ms, &timeout_ops, &patience_ms, 0644);
MODULE_PARM_DESC(patience_ms,
		 "How long a program waits for a backend (1000 to 3600000; default 30000)");

static bool unpadded = true;
module_param(unpadded, bool, 0644);
MODULE_PARM_DESC(unpadded,
		 "Copy padded rows together, for programs that ignore the stride (default on)");

static struct dentry *debugfs_root;

static struct xen_camera *link_to_camera(struct transom_xen_link *link)
{
	return container_of(link, struct xen_camera, link);
}

static void xen_camera_connect(struct transom_xen_link *link, const struct transom_xen_rings *rings)
{
	transom_camera_connect(link_to_camera(link)->core, rings, link->version);
}

static void xen_camera_disconnect(struct transom_xen_link *link)
{
	transom_camera_disconnect(link_to_camera(link)->core);
}

static struct transom_xen_outcome xen_camera_service(struct transom_xen_link *link, u64 now)
{
	struct xen_camera *camera = link_to_camera(link);
	struct transom_xen_outcome outcome;

	camera->host.wait_timeout_ms = READ_ONCE(patience_ms);
	camera->host.unpadded = READ_ONCE(unpadded);
	outcome = transom_camera_service(camera->core, now, ktime_get_ns());
	outcome.broken |= camera->drop_connection;
	return outcome;
}

static const struct transom_xen_protocol protocol = {
	.version = TRANSOM_CAMERA_VERSION,
	.connect = xen_camera_connect,
	.disconnect = xen_camera_disconnect,
	.service = xen_camera_service,
};

static void xen_camera_publish_work(struct work_struct *work)
{
	struct xen_camera *camera = container_of(work, struct xen_camera, publish.work);
	int ret;

	scoped_guard(mutex, &camera->link.lock) {
		if (!transom_camera_ready(camera->core))
			return;
	}

	ret = xen_camera_publish_controls(camera);
	if (!ret && !video_is_registered(&camera->video))
		ret = xen_camera_register_video(camera);
	if (!ret)
		return;

	dev_err_ratelimited(camera->v4l2.dev, "cannot set up the video device: %pe\n",
			    ERR_PTR(ret));
	schedule_delayed_work(&camera->publish, msecs_to_jiffies(PUBLISH_RETRY_MS));
}

static void xen_camera_core_changed(struct transom_camera_host *host)
{
	schedule_delayed_work(&host_to_camera(host)->publish, 0);
}

static int xen_camera_stats_show(struct seq_file *m, void *unused)
{
	struct xen_camera *camera = m->private;
	struct transom_camera_counters counters;

	guard(mutex)(&camera->link.lock);
	counters = transom_camera_count(camera->core);
	transom_xen_link_show(&camera->link, m);
	seq_printf(m, "requests: %llu\n", counters.requests);
	seq_printf(m, "timeouts: %llu\n", counters.timeouts);
	seq_printf(m, "frames: %llu\n", counters.frames);
	seq_printf(m, "frames-dropped: %llu\n", counters.dropped);
	seq_printf(m, "frames-damaged: %llu\n", counters.damaged);
	seq_printf(m, "bytes-copied: %llu\n", counters.bytes_copied);
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(xen_camera_stats);

static ssize_t unique_id_show(struct device *dev, struct device_attribute *attribute, char *text)
{
	return sysfs_emit(text, "%s\n", link_to_camera(dev_get_drvdata(dev))->unique_id);
}
static DEVICE_ATTR_RO(unique_id);

static struct attribute *camera_attrs[] = { &dev_attr_unique_id.attr, NULL };
ATTRIBUTE_GROUPS(camera);

static void xen_camera_release(struct v4l2_device *v4l2)
{
	struct xen_camera *camera = container_of(v4l2, struct xen_camera, v4l2);

	v4l2_ctrl_handler_free(&camera->handler);
	kvfree(camera->core);
	kfree(camera);
}

static void xen_camera_put(void *v4l2)
{
	v4l2_device_unregister(v4l2);
	v4l2_device_put(v4l2);
}

/* The camera lives until the device is unbound and its last file is closed. */
static struct xen_camera *xen_camera_create(struct xenbus_device *xdev)
{
	struct xen_camera *camera = kzalloc(sizeof(*camera), GFP_KERNEL);
	int ret;

	if (!camera)
		return ERR_PTR(-ENOMEM);

	ret = transom_xen_link_init(&camera->link, xdev, &protocol, 1);
	if (!ret)
		ret = v4l2_device_register(&xdev->dev, &camera->v4l2);
	if (ret) {
		kfree(camera);
		return ERR_PTR(ret);
	}

	camera->v4l2.release = xen_camera_release;
	ret = devm_add_action_or_reset(&xdev->dev, xen_camera_put, &camera->v4l2);
	return ret ? ERR_PTR(ret) : camera;
}

static int xen_camera_probe(struct xenbus_device *xdev, const struct xenbus_device_id *id)
{
	struct xen_camera *camera = xen_camera_create(xdev);
	void *memory;
	int ret;

	if (IS_ERR(camera))
		return PTR_ERR(camera);

	memory = kvmalloc(transom_camera_size(), GFP_KERNEL);
	if (!memory)
		return -ENOMEM;

	camera->core = transom_camera_init(memory, &camera->link.host, &camera->host);
	camera->host.changed = xen_camera_core_changed;
	mutex_init(&camera->ioctl_lock);
	INIT_DELAYED_WORK(&camera->publish, xen_camera_publish_work);
	xen_camera_init_pages(camera);

	ret = v4l2_ctrl_handler_init(&camera->handler, TRANSOM_CAMERA_CONTROLS);
	if (!ret)
		ret = xen_camera_init_queue(camera);
	if (!ret)
		ret = xen_camera_read_store(camera);
	if (ret)
		return ret;

	camera->debugfs = debugfs_create_file(dev_name(&xdev->dev), 0400, debugfs_root, camera,
					      &xen_camera_stats_fops);
	return 0;
}

static void xen_camera_remove(struct xenbus_device *xdev)
{
	struct xen_camera *camera = link_to_camera(dev_get_drvdata(&xdev->dev));

	debugfs_remove(camera->debugfs);
	transom_xen_link_stop(&camera->link);
	scoped_guard(mutex, &camera->link.lock)
		camera->gone = true;
	wake_up_all(&camera->link.changed);

	cancel_delayed_work_sync(&camera->publish);
	vb2_video_unregister_device(&camera->video);
}

static const struct xenbus_device_id camera_ids[] = { { "vcamera" }, { "" } };

static struct xenbus_driver camera_driver = {
	.name = KBUILD_MODNAME,
	.ids = camera_ids,
	.probe = xen_camera_probe,
	.remove = xen_camera_remove,
	.driver.dev_groups = camera_groups,
};

static int __init xen_camera_init(void)
{
	int ret;

	debugfs_root = debugfs_create_dir(KBUILD_MODNAME, NULL);
	ret = transom_xen_register_driver(&camera_driver, KBUILD_MODNAME);
	if (ret)
		debugfs_remove(debugfs_root);
	return ret;
}
module_init(xen_camera_init);

static void __exit xen_camera_exit(void)
{
	xenbus_unregister_driver(&camera_driver);
	debugfs_remove(debugfs_root);
}
module_exit(xen_camera_exit);

MODULE_DESCRIPTION("Transom: Xen paravirtual camera");
MODULE_LICENSE("Dual MIT/GPL");
MODULE_ALIAS("xen:vcamera");
