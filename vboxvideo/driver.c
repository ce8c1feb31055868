// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* vboxvideo.ko: VirtualBox's VBoxVGA and VBoxSVGA adapters. */

#include <linux/module.h>
#include <linux/pci.h>
#include <linux/string.h>

#include <drm/drm_atomic_helper.h>
#include <drm/drm_gem.h>
#include <drm/drm_modeset_helper.h>
#include <drm/drm_module.h>
#include <drm/drm_print.h>

#include "drm-common/version.h"
#include "drm-writeback/readers.h"
#include "vboxvideo/card.h"

static int modeset = -1;
module_param(modeset, int, 0400);
MODULE_PARM_DESC(modeset, "0 keeps the driver off; 1 runs it despite nomodeset");

static char *cursor = "auto";
module_param(cursor, charp, 0444);
MODULE_PARM_DESC(cursor, "Who draws the cursor: auto (default), host or guest");

static const char *const vbox_cursor_policies[] = {
	[TRANSOM_VBOX_CURSOR_AUTO] = "auto",
	[TRANSOM_VBOX_CURSOR_HOST] = "host",
	[TRANSOM_VBOX_CURSOR_GUEST] = "guest",
};

DEFINE_DRM_GEM_FOPS(vbox_fops);

static const struct drm_driver vbox_drm_driver = {
	.driver_features = TRANSOM_DRIVER_FEATURES | TRANSOM_DRIVER_CURSOR_HOTSPOT,
	TRANSOM_DRIVER_OPS,
	.fops = &vbox_fops,
	.name = KBUILD_MODNAME,
	.desc = "Transom VirtualBox display",
	.major = 1,
};

/* Mode hints that arrived while we were disconnected have raised no interrupt. */
static void vbox_connect(struct vbox_card *card)
{
	mutex_lock(&card->lock);
	transom_vbox_connect(card->core);
	mutex_unlock(&card->lock);
	vbox_queue_refresh(card);
}

static void vbox_disconnect(struct vbox_card *card)
{
	mutex_lock(&card->lock);
	transom_vbox_disconnect(card->core);
	mutex_unlock(&card->lock);
}

/* The core asks for cursor work only while it is connected, which it is not by now. */
static void vbox_unplug(void *data)
{
	struct vbox_card *card = data;

	cancel_work_sync(&card->cursor_work);
	transom_kms_unplug(&card->kms);
}

static int vbox_probe(struct pci_dev *pdev, const struct pci_device_id *id)
{
	int policy = sysfs_match_string(vbox_cursor_policies, cursor);
	struct vbox_card *card;
	int ret;

	if (policy < 0) {
		dev_warn(&pdev->dev, "cursor=%s is not auto, host or guest: using auto\n", cursor);
		policy = TRANSOM_VBOX_CURSOR_AUTO;
	}

	card = devm_drm_dev_alloc(&pdev->dev, &vbox_drm_driver, struct vbox_card, kms.drm);
	if (IS_ERR(card))
		return PTR_ERR(card);
	pci_set_drvdata(pdev, card);

	ret = vbox_adapter_open(card, policy);
	if (ret)
		return ret;
	ret = vbox_outputs_init(card);
	if (ret)
		return ret;

	drm_info(&card->kms.drm, "%s, %u screen(s)\n", vbox_drm_driver.desc,
		 card->kms.output_count);
	ret = transom_readers_init(&card->kms) ?: transom_kms_register(&card->kms);
	if (ret)
		return ret;
	ret = devm_add_action_or_reset(&pdev->dev, vbox_unplug, card);
	if (ret)
		return ret;
	ret = vbox_irq_init(card);
	if (ret)
		return ret;

	vbox_debugfs_init(card);
	vbox_connect(card);
	return 0;
}

/* The screens go off while the host can still be told, or their windows would stay open. */
static void vbox_stop(struct pci_dev *pdev)
{
	struct vbox_card *card = pci_get_drvdata(pdev);

	drm_atomic_helper_shutdown(&card->kms.drm);
	vbox_disconnect(card);
}

static int vbox_suspend(struct device *device)
{
	struct vbox_card *card = dev_get_drvdata(device);
	int ret = drm_mode_config_helper_suspend(&card->kms.drm);

	if (!ret)
		vbox_disconnect(card);
	return ret;
}

static int vbox_resume(struct device *device)
{
	struct vbox_card *card = dev_get_drvdata(device);

	vbox_connect(card);
	return drm_mode_config_helper_resume(&card->kms.drm);
}

static DEFINE_SIMPLE_DEV_PM_OPS(vbox_pm_ops, vbox_suspend, vbox_resume);

static const struct pci_device_id vbox_ids[] = {
	{ PCI_DEVICE(0x80ee, 0xbeef) },
	{ }
};
MODULE_DEVICE_TABLE(pci, vbox_ids);

static struct pci_driver vbox_pci_driver = {
	.name = KBUILD_MODNAME,
	.id_table = vbox_ids,
	.probe = vbox_probe,
	.remove = vbox_stop,
	.shutdown = vbox_stop,
	.driver.pm = pm_sleep_ptr(&vbox_pm_ops),
};
drm_module_pci_driver_if_modeset(vbox_pci_driver, modeset);

MODULE_DESCRIPTION("Transom VirtualBox display");
MODULE_VERSION(TRANSOM_MODULE_VERSION);
MODULE_LICENSE("Dual MIT/GPL");
