// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The adapter's interrupt, which tells of new mode hints and cursor capabilities. */

#include <linux/devm-helpers.h>
#include <linux/interrupt.h>
#include <linux/pci.h>

#include <drm/drm_print.h>

#include "vboxvideo/card.h"

static void vbox_refresh_work(struct work_struct *work)
{
	struct vbox_card *card = container_of(work, struct vbox_card, refresh_work);
	bool changed;

	mutex_lock(&card->lock);
	changed = transom_vbox_refresh(card->core);
	mutex_unlock(&card->lock);

	if (changed)
		vbox_outputs_update_monitors(card);
}

void vbox_queue_refresh(struct vbox_card *card)
{
	queue_work(system_freezable_wq, &card->refresh_work);
}

static irqreturn_t vbox_irq_handler(int irq, void *data)
{
	struct vbox_card *card = data;

	if (!transom_vbox_interrupt(card->core))
		return IRQ_NONE;
	vbox_queue_refresh(card);
	return IRQ_HANDLED;
}

int vbox_irq_init(struct vbox_card *card)
{
	struct drm_device *drm = &card->kms.drm;
	int ret;

	ret = devm_work_autocancel(drm->dev, &card->refresh_work, vbox_refresh_work);
	if (ret)
		return ret;
	/* The picture needs no interrupt, so its absence is no reason to leave the screen dark. */
	if (devm_request_irq(drm->dev, to_pci_dev(drm->dev)->irq, vbox_irq_handler, IRQF_SHARED,
			     KBUILD_MODNAME, card))
		drm_warn(drm, "no interrupt: the guest will not follow the window's size\n");
	return 0;
}
