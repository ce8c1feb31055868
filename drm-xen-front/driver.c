// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Xen's paravirtual display: one DRM card for each vdispl device. */

#include <linux/debugfs.h>
#include <linux/module.h>
#include <linux/slab.h>

#include <drm/drm_file.h>
#include <drm/drm_gem.h>
#include <drm/drm_managed.h>

#include "drm-common/version.h"
#include "drm-writeback/readers.h"
#include "drm-xen-front/card.h"
#include "drm-xen-front/parent.h"
#include "drm-xen-front/vga.h"

static_assert(TRANSOM_DISPLAY_MAX_CONNECTORS <= TRANSOM_MAX_OUTPUTS);
static_assert(TRANSOM_DISPLAY_MAX_SIZE == TRANSOM_MAX_MODE_SIZE);

static void xen_front_read_be_alloc(struct xen_card *card)
{
	const char *directory = card->link.xdev->nodename;
	char *text = transom_xen_read(directory, XENDISPL_FIELD_BE_ALLOC);
	const char *problem = transom_display_set_be_alloc(card->core, IS_ERR(text) ? NULL : text);

	if (problem || (IS_ERR(text) && PTR_ERR(text) != -ENOENT))
		transom_xen_bad_node(&card->link, directory, XENDISPL_FIELD_BE_ALLOC, text, problem);
	if (!IS_ERR(text))
		kfree(text);
}

static u32 xen_front_read_features(struct xenbus_device *xdev)
{
	u32 features = 0;

	if (transom_xen_read_number(xdev->otherend, TRANSOM_DISPLAY_FIELD_DAMAGE, 0))
		features |= TRANSOM_DISPLAY_FEATURE_DAMAGE;
	if (transom_xen_read_number(xdev->otherend, TRANSOM_DISPLAY_FIELD_CURSOR, 0))
		features |= TRANSOM_DISPLAY_FEATURE_CURSOR;
	return features;
}

static void xen_front_connect(struct transom_xen_link *link, const struct transom_xen_rings *rings)
{
	struct xen_card *card = card_of_host(&link->host);

	xen_front_read_be_alloc(card);
	transom_display_connect(card->core, rings, link->version,
				xen_front_read_features(link->xdev));
}

static void xen_front_disconnect(struct transom_xen_link *link)
{
	transom_display_disconnect(card_of_host(&link->host)->core);
}

static struct transom_xen_outcome xen_front_service(struct transom_xen_link *link, u64 now)
{
	struct xen_card *card = card_of_host(&link->host);
	struct transom_xen_outcome outcome = transom_display_service(card->core, now);
	struct xen_output *output;

	for_each_xen_output(output, card)
		xen_front_repaint_if_asked(output);
	return outcome;
}

static const struct transom_xen_protocol xen_front_protocol = {
	.version = TRANSOM_DISPLAY_VERSION,
	.numbered_channels = true,
	.connect = xen_front_connect,
	.disconnect = xen_front_disconnect,
	.service = xen_front_service,
};

static int xen_front_status_show(struct seq_file *m, void *unused)
{
	struct xen_card *card = m->private;
	struct transom_display_counters counters;
	struct xen_output *output;
	u64 pixels = 0;

	for_each_xen_output(output, card)
		pixels += transom_output_pixels_composed(&output->base);

	guard(mutex)(&card->link.lock);
	counters = transom_display_count(card->core);
	transom_xen_link_show(&card->link, m);
	seq_printf(m, "version: %u\n", counters.version);
	seq_printf(m, "damage: %u\n", !!(counters.features & TRANSOM_DISPLAY_FEATURE_DAMAGE));
	seq_printf(m, "cursor: %u\n", !!(counters.features & TRANSOM_DISPLAY_FEATURE_CURSOR));
	seq_printf(m, "requests: %llu\n", counters.requests);
	seq_printf(m, "refusals: %llu\n", counters.refusals);
	seq_printf(m, "timeouts: %llu\n", counters.timeouts);
	seq_printf(m, "buffers-shared: %u\n", counters.shared_buffers);
	seq_printf(m, "pixels-composed: %llu\n", pixels);
	for_each_xen_output(output, card)
		seq_printf(m, "%s: %s\n", output->base.connector.name, output->unique_id);
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(xen_front_status);

static void xen_front_debugfs_init(struct drm_minor *minor)
{
	debugfs_create_file("xen", 0444, minor->debugfs_root,
			    to_xen_card(to_transom_kms(minor->dev)), &xen_front_status_fops);
}

DEFINE_DRM_GEM_FOPS(xen_front_fops);

static const struct drm_driver xen_front_drm_driver = {
	.driver_features = TRANSOM_DRIVER_FEATURES | TRANSOM_DRIVER_CURSOR_HOTSPOT,
	TRANSOM_DRIVER_OPS,
	.open = xen_front_open,
	.debugfs_init = xen_front_debugfs_init,
	.fops = &xen_front_fops,
	.name = "xendrm-du",
	.desc = "Transom Xen display",
	.major = 1,
	.minor = 0,
};

static int xen_front_count_connectors(struct xenbus_device *xdev)
{
	char directory[12];
	int count, found;

	for (count = 0; count <= TRANSOM_DISPLAY_MAX_CONNECTORS; count++) {
		snprintf(directory, sizeof(directory), "%d", count);
		found = transom_xen_exists(xdev->nodename, directory);
		if (found < 0)
			return found;
		if (!found)
			break;
	}
	if (!count)
		return dev_err_probe(&xdev->dev, -EINVAL, "no connector: %s/0/resolution is missing\n",
				     xdev->nodename);
	if (count > TRANSOM_DISPLAY_MAX_CONNECTORS)
		return dev_err_probe(&xdev->dev, -E2BIG, "more than %d connectors: use a second device\n",
				     TRANSOM_DISPLAY_MAX_CONNECTORS);
	return count;
}

static void xen_front_free_core(struct drm_device *drm, void *memory)
{
	kvfree(memory);
}

static int xen_front_card_init(struct xen_card *card, struct xenbus_device *xdev,
			       unsigned int connectors)
{
	void *memory = kvzalloc(transom_display_size(), GFP_KERNEL);
	struct drm_device *drm = &card->kms.drm;
	struct xen_output *output;
	int ret;

	if (!memory)
		return -ENOMEM;
	ret = drmm_add_action_or_reset(drm, xen_front_free_core, memory);
	if (ret)
		return ret;

	card->core = transom_display_init(memory, &card->link.host, &xen_front_core_ops, connectors);
	init_rwsem(&card->canvas_use);
	card->outputs = drmm_kcalloc(drm, connectors, sizeof(*card->outputs), GFP_KERNEL);
	if (!card->outputs)
		return -ENOMEM;

	ret = transom_xen_link_init(&card->link, xdev, &xen_front_protocol, connectors) ?:
	      transom_kms_init(&card->kms, &xen_front_kms_funcs, connectors);
	if (ret)
		return ret;

	for_each_xen_output(output, card) {
		ret = xen_front_output_init(card, output) ?: xen_front_monitor_init(output);
		if (ret)
			return ret;
	}
	return 0;
}

static void xen_front_remove(struct xenbus_device *xdev)
{
	struct transom_xen_link *link = dev_get_drvdata(&xdev->dev);
	struct xen_card *card = card_of_host(&link->host);
	struct xen_output *output;

	for_each_xen_output(output, card)
		xen_front_monitor_unwatch(output);

	/* First, so that the last commit waits for no backend, and no more work is queued. */
	transom_xen_link_stop(link);
	for_each_xen_output(output, card)
		cancel_work_sync(&output->repaint);
	transom_kms_unplug(&card->kms);
}

static int xen_front_probe(struct xenbus_device *xdev, const struct xenbus_device_id *id)
{
	int connectors = xen_front_count_connectors(xdev);
	struct xen_output *output;
	struct device *parent;
	struct xen_card *card;
	int ret;

	if (connectors < 0)
		return connectors;
	dev_info(&xdev->dev, "Transom Xen display with %d connector(s)\n", connectors);
	xen_front_warn_of_emulated_vga(&xdev->dev);

	parent = xen_front_add_parent(xdev);
	if (IS_ERR(parent))
		return PTR_ERR(parent);

	card = devm_drm_dev_alloc(parent, &xen_front_drm_driver, struct xen_card, kms.drm);
	if (IS_ERR(card))
		return PTR_ERR(card);

	ret = xen_front_card_init(card, xdev, connectors) ?: transom_readers_init(&card->kms) ?:
	      transom_kms_register(&card->kms);
	if (ret)
		return ret;

	for_each_xen_output(output, card) {
		ret = xen_front_monitor_watch(output);
		if (ret) {
			xen_front_remove(xdev);
			return ret;
		}
	}
	return 0;
}

static const struct xenbus_device_id xen_front_ids[] = {
	{ XENDISPL_DRIVER_NAME },
	{ "" }
};

static struct xenbus_driver xen_front_driver = {
	.ids = xen_front_ids,
	.probe = xen_front_probe,
	.remove = xen_front_remove,
};

static int __init xen_front_init(void)
{
	int ret = xen_front_parent_init(&xen_front_driver);

	if (ret)
		return ret;

	ret = transom_xen_register_driver(&xen_front_driver, KBUILD_MODNAME);
	if (ret)
		xen_front_parent_exit();
	return ret;
}
module_init(xen_front_init);

static void __exit xen_front_exit(void)
{
	xenbus_unregister_driver(&xen_front_driver);
	xen_front_parent_exit();
}
module_exit(xen_front_exit);

MODULE_DESCRIPTION("Transom: Xen paravirtual display");
MODULE_LICENSE("Dual MIT/GPL");
MODULE_VERSION(TRANSOM_MODULE_VERSION);
MODULE_ALIAS("xen:vdispl");
