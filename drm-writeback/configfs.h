/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The directories under /sys/kernel/config/drm_writeback. Their names follow those of vkms. */
#ifndef TRANSOM_CONFIGFS_H
#define TRANSOM_CONFIGFS_H

#include <linux/configfs.h>

#include "drm-writeback/headless.h"

/**
 * struct card_directory - CARD/
 * @group: the base
 * @connectors_group: CARD/connectors/
 * @lock: guards the rest, and each of the connectors
 * @connectors: in the order in which they were made
 * @card: has a device while it is enabled
 */
struct card_directory {
	struct config_group group;
	struct config_group connectors_group;
	struct mutex lock;
	struct list_head connectors;
	struct headless_card card;
};

/**
 * struct connector_directory - CARD/connectors/NAME/
 * @item: the base
 * @parent: its card, of which it holds a reference
 * @node: in that card's list
 * @index: its output, while the card is enabled
 * @monitor: what has been written to it. It owns the EDID.
 */
struct connector_directory {
	struct config_item item;
	struct card_directory *parent;
	struct list_head node;
	unsigned int index;
	struct transom_monitor monitor;
};

static inline struct connector_directory *to_connector_directory(struct config_item *item)
{
	return container_of(item, struct connector_directory, item);
}

extern struct configfs_attribute *headless_monitor_attributes[];

#endif
