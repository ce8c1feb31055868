// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Makes and removes headless cards and their connectors through configfs. */

#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/module.h>
#include <linux/slab.h>

#include "drm-writeback/configfs.h"

static struct card_directory *to_card_directory(struct config_item *item)
{
	return container_of(to_config_group(item), struct card_directory, group);
}

/* A directory's name may hold any byte but a slash. */
static int card_refuse(struct card_directory *directory, const char *cause, int error)
{
	const char *name = config_item_name(&directory->group.cg_item);

	pr_err("%*pE: %s\n", (int)strlen(name), name, cause);
	return error;
}

static void connector_release(struct config_item *item)
{
	struct connector_directory *connector = to_connector_directory(item);

	config_group_put(&connector->parent->group);
	kfree(connector->monitor.edid);
	kfree(connector);
}

static struct configfs_item_operations connector_item_ops = {
	.release = connector_release,
};

static const struct config_item_type connector_type = {
	.ct_owner = THIS_MODULE,
	.ct_item_ops = &connector_item_ops,
	.ct_attrs = headless_monitor_attributes,
};

static int card_check_room(struct card_directory *directory)
{
	struct list_head *node;
	unsigned int count = 0;

	if (directory->card.device)
		return card_refuse(directory, "an enabled card cannot get another connector", -EBUSY);

	list_for_each(node, &directory->connectors)
		count++;
	if (count == TRANSOM_MAX_OUTPUTS)
		return card_refuse(directory, "a card has at most " __stringify(TRANSOM_MAX_OUTPUTS)
				   " connectors", -ENOSPC);
	return 0;
}

static struct config_item *connectors_make_item(struct config_group *group, const char *name)
{
	struct card_directory *directory = container_of(group, typeof(*directory), connectors_group);
	struct connector_directory *connector;
	int ret;

	guard(mutex)(&directory->lock);
	ret = card_check_room(directory);
	if (ret)
		return ERR_PTR(ret);

	connector = kzalloc(sizeof(*connector), GFP_KERNEL);
	if (!connector)
		return ERR_PTR(-ENOMEM);

	config_item_init_type_name(&connector->item, name, &connector_type);
	config_group_get(&directory->group);
	connector->parent = directory;
	connector->monitor = (struct transom_monitor){
		.connected = true,
		.mode = { 1920, 1080, TRANSOM_DEFAULT_REFRESH_HZ * 1000 },
		.edid_only = true,
	};
	list_add_tail(&connector->node, &directory->connectors);
	return &connector->item;
}

/* rmdir cannot be refused, so an enabled card keeps the output, with nothing plugged in. */
static void connectors_drop_item(struct config_group *group, struct config_item *item)
{
	struct connector_directory *connector = to_connector_directory(item);
	struct card_directory *directory = connector->parent;
	static const struct transom_monitor disconnected;

	mutex_lock(&directory->lock);
	list_del(&connector->node);
	if (directory->card.device)
		headless_card_set_monitor(&directory->card, connector->index, &disconnected);
	mutex_unlock(&directory->lock);
	config_item_put(item);
}

static struct configfs_group_operations connectors_group_ops = {
	.make_item = connectors_make_item,
	.drop_item = connectors_drop_item,
};

static const struct config_item_type connectors_type = {
	.ct_owner = THIS_MODULE,
	.ct_group_ops = &connectors_group_ops,
};

static int card_enable(struct card_directory *directory)
{
	struct headless_card *card = &directory->card;
	struct connector_directory *connector;

	if (list_empty(&directory->connectors))
		return card_refuse(directory, "a card needs a directory in connectors/", -EINVAL);

	card->output_count = 0;
	list_for_each_entry(connector, &directory->connectors, node) {
		connector->index = card->output_count++;
		headless_card_set_monitor(card, connector->index, &connector->monitor);
	}
	return headless_card_add(card, PLATFORM_DEVID_AUTO);
}

static ssize_t card_enabled_show(struct config_item *item, char *page)
{
	struct card_directory *directory = to_card_directory(item);

	guard(mutex)(&directory->lock);
	return sysfs_emit(page, "%d\n", !!directory->card.device);
}

static ssize_t card_enabled_store(struct config_item *item, const char *page, size_t count)
{
	struct card_directory *directory = to_card_directory(item);
	bool enabled;

	if (kstrtobool(page, &enabled))
		return card_refuse(directory, "enabled is not 0 or 1", -EINVAL);

	guard(mutex)(&directory->lock);
	if (!enabled)
		headless_card_remove(&directory->card);
	else if (!directory->card.device)
		return card_enable(directory) ?: count;
	return count;
}

static ssize_t card_node_show(struct config_item *item, char *page)
{
	struct headless_card *card = &to_card_directory(item)->card;

	guard(mutex)(&card->lock);
	return card->kms ? sysfs_emit(page, "/dev/dri/card%d\n", card->kms->drm.primary->index) : 0;
}

CONFIGFS_ATTR(card_, enabled);
CONFIGFS_ATTR_RO(card_, node);

static struct configfs_attribute *card_attributes[] = { &card_attr_enabled, &card_attr_node, NULL };

static void card_release(struct config_item *item)
{
	kfree(to_card_directory(item));
}

static struct configfs_item_operations card_item_ops = {
	.release = card_release,
};

static const struct config_item_type card_type = {
	.ct_owner = THIS_MODULE,
	.ct_item_ops = &card_item_ops,
	.ct_attrs = card_attributes,
};

static struct config_group *cards_make_group(struct config_group *group, const char *name)
{
	struct card_directory *directory = kzalloc(sizeof(*directory), GFP_KERNEL);

	if (!directory)
		return ERR_PTR(-ENOMEM);

	mutex_init(&directory->lock);
	INIT_LIST_HEAD(&directory->connectors);
	headless_card_init(&directory->card);
	config_group_init_type_name(&directory->group, name, &card_type);
	config_group_init_type_name(&directory->connectors_group, "connectors", &connectors_type);
	configfs_add_default_group(&directory->connectors_group, &directory->group);
	return &directory->group;
}

static void cards_drop_item(struct config_group *group, struct config_item *item)
{
	struct card_directory *directory = to_card_directory(item);

	mutex_lock(&directory->lock);
	headless_card_remove(&directory->card);
	mutex_unlock(&directory->lock);
	configfs_remove_default_groups(&directory->group);
	config_item_put(item);
}

static struct configfs_group_operations cards_group_ops = {
	.make_group = cards_make_group,
	.drop_item = cards_drop_item,
};

static const struct config_item_type cards_type = {
	.ct_owner = THIS_MODULE,
	.ct_group_ops = &cards_group_ops,
};

static struct configfs_subsystem subsystem;

int headless_configfs_register(void)
{
	config_group_init_type_name(&subsystem.su_group, KBUILD_MODNAME, &cards_type);
	mutex_init(&subsystem.su_mutex);
	return configfs_register_subsystem(&subsystem);
}

void headless_configfs_unregister(void)
{
	configfs_unregister_subsystem(&subsystem);
}
