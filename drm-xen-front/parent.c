// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * libdrm knows a card only by its parent's bus, and XenBus is not one of those
 * that it knows. So a platform device stands between the two:
 *
 *	/sys/devices/vdispl-0/vdispl-0/drm/card0
 *
 * It has the XenBus device's name. libdrm would merge cards whose parents had
 * one name, and DRM takes its bus id and its debugfs directory from it.
 */

#include <linux/dma-mapping.h>
#include <linux/platform_device.h>
#include <xen/xenbus.h>

#include "drm-xen-front/parent.h"

static const struct device_driver *xenbus_driver;

/* A script unbinds a card through its device/driver, and means the XenBus device of that name. */
static ssize_t unbind_store(struct device_driver *driver, const char *name, size_t count)
{
	struct device *device = bus_find_device_by_name(xenbus_driver->bus, NULL, name);
	bool bound = device && READ_ONCE(device->driver) == xenbus_driver;

	if (bound)
		device_release_driver(device);
	put_device(device);
	return bound ? count : -ENODEV;
}
static DRIVER_ATTR_WO(unbind);

static ssize_t bind_store(struct device_driver *driver, const char *name, size_t count)
{
	struct device *device = bus_find_device_by_name(xenbus_driver->bus, NULL, name);
	bool bound = device && device_attach(device) > 0;

	put_device(device);
	return bound ? count : -ENODEV;
}
static DRIVER_ATTR_WO(bind);

static struct attribute *xen_front_parent_attrs[] = {
	&driver_attr_unbind.attr,
	&driver_attr_bind.attr,
	NULL,
};
ATTRIBUTE_GROUPS(xen_front_parent);

/* It gives a card's device/driver and device/driver/module, and has nothing else to do. */
static struct platform_driver xen_front_parent_driver = {
	.driver.name = "vdispl",
	.driver.groups = xen_front_parent_groups,
	.driver.suppress_bind_attrs = true,
};

/* Programs expect these directories in the XenBus device, and these files in a card's parent. */
static const char *const class_directories[] = { "drm", "graphics" };
static const char *const xenbus_attributes[] = { "nodename", "devtype", "state" };

/*
 * A class's directory exists only while it has a device, and sysfs links only
 * to what exists. So link to a placeholder: the link keeps the path.
 */
static int xen_front_link_directory(struct device *from, struct device *to, const char *name)
{
	struct kobject *placeholder = kobject_create_and_add(name, &to->kobj);
	int ret;

	if (!placeholder)
		return -ENOMEM;

	ret = sysfs_create_link(&from->kobj, placeholder, name);
	kobject_del(placeholder);
	kobject_put(placeholder);
	return ret;
}

static void xen_front_remove_parent(void *data)
{
	struct platform_device *parent = data;
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(class_directories); i++)
		sysfs_remove_link(&parent->dev.parent->kobj, class_directories[i]);
	platform_device_unregister(parent);
}

struct device *xen_front_add_parent(struct xenbus_device *xdev)
{
	const struct platform_device_info info = {
		.parent = &xdev->dev,
		.name = dev_name(&xdev->dev),
		.id = PLATFORM_DEVID_NONE,
		/* We do no DMA, but an exporter of dma-bufs maps them for the importing device. */
		.dma_mask = DMA_BIT_MASK(64),
	};
	struct platform_device *parent = platform_device_register_full(&info);
	unsigned int i;
	int ret;

	if (IS_ERR(parent))
		return ERR_CAST(parent);

	ret = devm_add_action_or_reset(&xdev->dev, xen_front_remove_parent, parent) ?:
	      device_driver_attach(&xen_front_parent_driver.driver, &parent->dev);
	for (i = 0; i < ARRAY_SIZE(class_directories) && !ret; i++)
		ret = xen_front_link_directory(&xdev->dev, &parent->dev, class_directories[i]);
	for (i = 0; i < ARRAY_SIZE(xenbus_attributes) && !ret; i++)
		ret = compat_only_sysfs_link_entry_to_kobj(&parent->dev.kobj, &xdev->dev.kobj,
							   xenbus_attributes[i], NULL);
	return ret ? ERR_PTR(ret) : &parent->dev;
}

int xen_front_parent_init(const struct xenbus_driver *driver)
{
	xenbus_driver = &driver->driver;
	return platform_driver_register(&xen_front_parent_driver);
}

void xen_front_parent_exit(void)
{
	platform_driver_unregister(&xen_front_parent_driver);
}
