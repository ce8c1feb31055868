// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * An HVM guest has an emulated VGA card unless its configuration says otherwise.
 * That card is the boot display, so the console and most desktops use it, and
 * somebody who looks at ours sees nothing.
 */

#include <linux/pci.h>

#include "drm-xen-front/vga.h"

/* xl's vga="cirrus", "stdvga" and "qxl". A card that was passed through is there on purpose. */
static const struct pci_device_id emulated_cards[] __maybe_unused = {
	{ PCI_DEVICE(PCI_VENDOR_ID_CIRRUS, PCI_DEVICE_ID_CIRRUS_5446) },
	{ PCI_DEVICE(0x1234, 0x1111) },
	{ PCI_DEVICE(PCI_VENDOR_ID_REDHAT, 0x0100) },
	{}
};

void xen_front_warn_of_emulated_vga(struct device *dev)
{
	if (pci_dev_present(emulated_cards))
		dev_warn(dev, "desktops may prefer the guest's emulated VGA card to this display; set vga=\"none\" in its xl configuration\n");
}
