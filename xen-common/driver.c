// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Registers a frontend with XenBus, and takes XenBus's calls for it. */

#include <linux/export.h>
#include <xen/platform_pci.h>

#include "xen-common/handshake.h"
#include "xen-common/link.h"
#include "xen-common/store.h"
#include "xen-common/trace.h"
#include "xen-common/workarounds.h"

static void transom_xen_backend_changed(struct xenbus_device *xdev, enum xenbus_state state)
{
	struct transom_xen_link *link = dev_get_drvdata(&xdev->dev);
	bool online = transom_xen_read_number(xdev->otherend, "online", 1);

	trace_transom_xen_backend_state(&xdev->dev, state);
	guard(mutex)(&link->lock);
	transom_xenbus_backend_changed(&link->bus, state, online);
	transom_xen_link_kick(link);
}

/*
 * A guest cannot be saved while it maps another domain's pages, and XenBus does
 * not say when a save is cancelled. So disconnect now. The worker is frozen, and
 * connects again when it thaws, on whichever host.
 */
static int transom_xen_suspend(struct xenbus_device *xdev)
{
	struct transom_xen_link *link = dev_get_drvdata(&xdev->dev);

	guard(mutex)(&link->lock);
	transom_xen_handshake_abort(link);
	transom_xen_cached_state_before_write(link);
	transom_xen_link_kick(link);
	return 0;
}

int transom_xen_register_driver(struct xenbus_driver *driver, const char *module_name)
{
	if (!xen_has_pv_devices())
		return -ENODEV;

	driver->otherend_changed = transom_xen_backend_changed;
	driver->suspend = transom_xen_suspend;
	driver->not_essential = true;
	return transom_xen_register_unpinned(driver, module_name);
}
EXPORT_SYMBOL_GPL(transom_xen_register_driver);
