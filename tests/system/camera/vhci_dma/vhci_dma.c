// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * uvcvideo maps its buffers for DMA, but vhci-hcd fills them with the CPU.
 * In dom0 its 32-bit mask makes swiotlb bounce them, which overwrites the data.
 */

#include <linux/dma-mapping.h>
#include <linux/module.h>
#include <linux/platform_device.h>

static int __init vhci_dma_load(void)
{
	struct device *vhci = bus_find_device_by_name(&platform_bus_type, NULL, "vhci_hcd.0");
	int err;

	if (!vhci)
		return -ENODEV;
	err = dma_set_mask_and_coherent(vhci, DMA_BIT_MASK(64));
	put_device(vhci);
	return err;
}
module_init(vhci_dma_load);

MODULE_DESCRIPTION("Lets vhci-hcd reach all memory, for Transom's tests");
MODULE_LICENSE("Dual MIT/GPL");
