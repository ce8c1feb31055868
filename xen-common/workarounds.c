// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Four things that XenBus has no interface for. Each names the kernel's fault,
 * and the test in tests/system/xenbus/test_workarounds.py that fails without it.
 */

#include <linux/pm.h>
#include <linux/slab.h>

#include "xen-common/link.h"
#include "xen-common/module.h"
#include "xen-common/store.h"
#include "xen-common/workarounds.h"

#define DEVICE_LOCK_RETRY_MS 100

/*
 * xenbus_dev_probe() holds a reference to the driver's owner for as long as a
 * device is bound, so rmmod fails. On other buses unregistering unbinds, and so
 * it does here if there is no owner. The name keeps sysfs's links to the module.
 *
 * test_a_module_with_a_device_can_be_unloaded
 */
int transom_xen_register_unpinned(struct xenbus_driver *driver, const char *module_name)
{
	return __xenbus_register_frontend(driver, NULL, module_name);
}

/*
 * In kernels with &xenbus_device.vanished, xenbus_dev_changed() replaces a device
 * if it reads Initialising from the state node and then finds another state in
 * the xenbus_device. It takes no lock, so xenbus_switch_state() is safe around
 * Initialising only on XenBus's watch thread, and a timer has no way to run
 * there. So the cached state says Initialising from before we leave Connected,
 * or the guest is saved, until we are back. By then that thread has brought us
 * the backend's answer, and is past all earlier reads.
 *
 * test_reconnecting_keeps_the_device, on such a kernel
 */
void transom_xen_cached_state_before_write(struct transom_xen_link *link)
{
	WRITE_ONCE(link->xdev->state, XenbusStateInitialising);
}

void transom_xen_cached_state_after_write(struct transom_xen_link *link)
{
	if (link->state == XenbusStateConnected)
		WRITE_ONCE(link->xdev->state, XenbusStateConnected);
}

/*
 * xenbus_dev_remove() writes Closed unless the cached state says so already. By
 * then the node may belong to the next device of that number, so the link has
 * written it, with more care.
 *
 * test_a_removed_device_leaves_its_successors_state_alone
 */
void transom_xen_cached_state_on_remove(struct transom_xen_link *link)
{
	WRITE_ONCE(link->xdev->state, XenbusStateClosed);
}

/*
 * XenBus tries once to resume a device. The tool stack knows no cameras, so their
 * nodes may be written only after the guest runs again, and the device is then
 * left with no backend for good. device_reprobe() would mend that, but end every
 * open file. So call the bus's own restore again when the nodes are back.
 *
 * test_a_device_whose_nodes_come_after_the_restore_is_resumed
 */
struct transom_xen_late_resume {
	struct xenbus_device *xdev;
	struct xenbus_watch watch;
	struct delayed_work work;
};

static void transom_xen_late_resume_work(struct work_struct *work)
{
	struct transom_xen_late_resume *resume = container_of(work, typeof(*resume), work.work);
	struct xenbus_device *xdev = resume->xdev;

	/* Whoever unbinds the device holds its lock, and waits for this work. */
	if (!device_trylock(&xdev->dev)) {
		queue_delayed_work(transom_xen_workqueue, &resume->work,
				   msecs_to_jiffies(DEVICE_LOCK_RETRY_MS));
		return;
	}
	if (!xdev->otherend && transom_xen_exists(xdev->nodename, "backend") > 0)
		xdev->dev.bus->pm->restore(&xdev->dev);
	device_unlock(&xdev->dev);
}

static void transom_xen_backend_path_changed(struct xenbus_watch *watch, const char *path,
					     const char *token)
{
	struct transom_xen_late_resume *resume = container_of(watch, typeof(*resume), watch);

	queue_delayed_work(transom_xen_workqueue, &resume->work, 0);
}

static void transom_xen_late_resume_stop(void *data)
{
	struct transom_xen_late_resume *resume = data;

	unregister_xenbus_watch(&resume->watch);
	kfree(resume->watch.node);
	cancel_delayed_work_sync(&resume->work);
}

int devm_transom_xen_resume_late(struct xenbus_device *xdev)
{
	struct transom_xen_late_resume *resume;
	int ret;

	resume = devm_kzalloc(&xdev->dev, sizeof(*resume), GFP_KERNEL);
	if (!resume)
		return -ENOMEM;

	resume->xdev = xdev;
	INIT_DELAYED_WORK(&resume->work, transom_xen_late_resume_work);
	ret = xenbus_watch_pathfmt(xdev, &resume->watch, NULL, transom_xen_backend_path_changed,
				   "%s/backend", xdev->nodename);
	return ret ?: devm_add_action_or_reset(&xdev->dev, transom_xen_late_resume_stop, resume);
}
