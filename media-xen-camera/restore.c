// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * The tool stack knows no cameras, so a restored guest can wake before anybody
 * has written the camera's nodes. XenBus then fails to resume the device, and
 * never tries again. This resumes it when the nodes are back.
 */

#include <linux/pm.h>
#include <linux/slab.h>

#include "media-xen-camera/camera.h"
#include "xen-common/store.h"

#define RETRY_MS 100

static void return_work(struct work_struct *work)
{
	struct xen_camera *camera = container_of(work, struct xen_camera, return_work.work);
	struct xenbus_device *xdev = camera->link.xdev;

	/* Whoever unbinds the device holds its lock, and waits for this work. */
	if (!device_trylock(&xdev->dev)) {
		queue_delayed_work(system_freezable_wq, &camera->return_work,
				   msecs_to_jiffies(RETRY_MS));
		return;
	}
	if (!xdev->otherend && transom_xen_exists(xdev->nodename, "backend") > 0)
		xdev->dev.bus->pm->restore(&xdev->dev);
	device_unlock(&xdev->dev);
}

static void backend_node_changed(struct xenbus_watch *watch, const char *path, const char *token)
{
	struct xen_camera *camera = container_of(watch, struct xen_camera, return_watch);

	queue_delayed_work(system_freezable_wq, &camera->return_work, 0);
}

int xen_camera_watch_for_return(struct xen_camera *camera)
{
	struct xenbus_device *xdev = camera->link.xdev;

	INIT_DELAYED_WORK(&camera->return_work, return_work);
	return xenbus_watch_pathfmt(xdev, &camera->return_watch, NULL, backend_node_changed,
				    "%s/backend", xdev->nodename);
}

void xen_camera_unwatch(struct xen_camera *camera)
{
	unregister_xenbus_watch(&camera->return_watch);
	kfree(camera->return_watch.node);
	cancel_delayed_work_sync(&camera->return_work);
}
