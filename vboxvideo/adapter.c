// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Claims the PCI device and its VRAM, and opens the core on them. */

#include <linux/aperture.h>
#include <linux/io.h>
#include <linux/pci.h>
#include <linux/ratelimit.h>

#include <drm/drm_managed.h>

#include "vboxvideo/card.h"

#define VRAM_BAR 0

/* Takes the adapter from the firmware's framebuffer, and learns what the host offers. */
int vbox_adapter_open(struct vbox_card *card, enum transom_vbox_cursor_policy cursor_policy)
{
	struct drm_device *drm = &card->kms.drm;
	struct pci_dev *pdev = to_pci_dev(drm->dev);
	struct transom_vbox_setup setup = {
		.ops = &vbox_core_ops,
		.context = card,
		.vram_size = pci_resource_len(pdev, VRAM_BAR),
		.cursor_policy = cursor_policy,
	};
	resource_size_t vram_start = pci_resource_start(pdev, VRAM_BAR);
	int ret;

	ratelimit_default_init(&card->log_limit);
	ret = drmm_mutex_init(drm, &card->lock);
	if (ret)
		return ret;
	card->core = drmm_kzalloc(drm, transom_vbox_sizeof(), GFP_KERNEL);
	if (!card->core)
		return -ENOMEM;

	if (!transom_vbox_detect(&vbox_core_ops, card))
		return dev_err_probe(drm->dev, -ENODEV, "the adapter does not speak HGSMI\n");

	ret = aperture_remove_conflicting_pci_devices(pdev, KBUILD_MODNAME);
	if (ret)
		return ret;
	ret = pcim_enable_device(pdev);
	if (ret)
		return ret;
	if (!devm_request_mem_region(drm->dev, vram_start, setup.vram_size, KBUILD_MODNAME))
		return dev_err_probe(drm->dev, -EBUSY, "another driver holds the video memory\n");
	card->vram = devm_memremap(drm->dev, vram_start, setup.vram_size, MEMREMAP_WC);
	if (IS_ERR(card->vram))
		return PTR_ERR(card->vram);

	setup.vram = card->vram;
	return transom_vbox_open(card->core, &setup);
}
