/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* A headless card, as the module's parameters and configfs see it. */
#ifndef TRANSOM_HEADLESS_H
#define TRANSOM_HEADLESS_H

#include <linux/platform_device.h>

#include "drm-common/kms.h"

/**
 * struct headless_card - what a card is made from, each time that its device is bound
 * @device: its device, between headless_card_add() and headless_card_remove()
 * @output_count: changes only while there is no @device
 * @probe_error: how the last binding went
 * @lock: guards the rest
 * @monitors: one for each output. Their EDIDs belong to whoever set them.
 * @kms: the card, while the device is bound
 */
struct headless_card {
	struct platform_device *device;
	unsigned int output_count;
	int probe_error;
	struct mutex lock;
	struct transom_monitor monitors[TRANSOM_MAX_OUTPUTS];
	struct transom_kms *kms;
};

extern struct platform_driver headless_driver;

void headless_card_init(struct headless_card *card);

/* @id is the platform device's. Removing a card that has not been added does nothing. */
int headless_card_add(struct headless_card *card, int id);
void headless_card_remove(struct headless_card *card);

/* The monitor's EDID must last until the next call for that output. */
void headless_card_set_monitor(struct headless_card *card, unsigned int index,
			       const struct transom_monitor *monitor);

#if IS_ENABLED(CONFIG_CONFIGFS_FS)
int headless_configfs_register(void);
void headless_configfs_unregister(void);
#else
static inline int headless_configfs_register(void)
{
	return 0;
}

static inline void headless_configfs_unregister(void)
{
}
#endif

#endif
