// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The files of a connector's directory in configfs, which describe its monitor. */

#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/ctype.h>
#include <linux/module.h>
#include <linux/slab.h>

#include <drm/drm_edid.h>

#include "drm-writeback/configfs.h"

static struct transom_monitor monitor_read(struct config_item *item)
{
	struct connector_directory *connector = to_connector_directory(item);

	guard(mutex)(&connector->parent->lock);
	return connector->monitor;
}

static void monitor_publish(struct connector_directory *connector)
{
	struct headless_card *card = &connector->parent->card;

	lockdep_assert_held(&connector->parent->lock);
	if (card->device)
		headless_card_set_monitor(card, connector->index, &connector->monitor);
}

static int monitor_refuse(struct config_item *item, const char *file, const char *cause)
{
	const char *card = config_item_name(&to_connector_directory(item)->parent->group.cg_item);
	const char *name = config_item_name(item);

	pr_err("%*pE/connectors/%*pE/%s: the value is %s\n", (int)strlen(card), card,
	       (int)strlen(name), name, file, cause);
	return -EINVAL;
}

/* @parse returns NULL, or the cause as a phrase for the log. */
static int monitor_store(struct config_item *item, const char *file,
			 const char *(*parse)(const char *text, struct transom_monitor *monitor),
			 const char *text)
{
	struct connector_directory *connector = to_connector_directory(item);
	const char *cause;

	guard(mutex)(&connector->parent->lock);
	cause = parse(text, &connector->monitor);
	if (cause)
		return monitor_refuse(item, file, cause);

	monitor_publish(connector);
	return 0;
}

static const char *monitor_parse_status(const char *text, struct transom_monitor *monitor)
{
	bool connected = sysfs_streq(text, "1") || sysfs_streq(text, "connected");

	if (!connected && !sysfs_streq(text, "2") && !sysfs_streq(text, "disconnected"))
		return "not 1 (connected) or 2 (disconnected)";

	monitor->connected = connected;
	return NULL;
}

static ssize_t monitor_status_show(struct config_item *item, char *page)
{
	return sysfs_emit(page, "%d\n", monitor_read(item).connected ? connector_status_connected :
								       connector_status_disconnected);
}

static ssize_t monitor_status_store(struct config_item *item, const char *page, size_t count)
{
	return monitor_store(item, "status", monitor_parse_status, page) ?: count;
}

static ssize_t monitor_mode_show(struct config_item *item, char *page)
{
	const struct transom_mode mode = monitor_read(item).mode;

	return sysfs_emit(page, "%ux%u@%u.%03u\n", mode.width, mode.height,
			  mode.refresh_millihz / 1000, mode.refresh_millihz % 1000);
}

static ssize_t monitor_mode_store(struct config_item *item, const char *page, size_t count)
{
	return monitor_store(item, "mode", transom_monitor_parse_mode, page) ?: count;
}

static ssize_t monitor_position_show(struct config_item *item, char *page)
{
	const struct transom_monitor monitor = monitor_read(item);

	if (!monitor.has_position)
		return sysfs_emit(page, "auto\n");
	return sysfs_emit(page, "%u,%u\n", monitor.x, monitor.y);
}

static ssize_t monitor_position_store(struct config_item *item, const char *page, size_t count)
{
	return monitor_store(item, "position", transom_monitor_parse_position, page) ?: count;
}

static ssize_t monitor_physical_size_show(struct config_item *item, char *page)
{
	const struct transom_monitor monitor = monitor_read(item);

	return sysfs_emit(page, "%ux%u\n", monitor.width_mm, monitor.height_mm);
}

static ssize_t monitor_physical_size_store(struct config_item *item, const char *page, size_t count)
{
	return monitor_store(item, "physical_size", transom_monitor_parse_physical_size, page) ?: count;
}

static ssize_t monitor_edid_show(struct config_item *item, char *page)
{
	struct connector_directory *connector = to_connector_directory(item);

	guard(mutex)(&connector->parent->lock);
	if (connector->monitor.edid)
		memcpy(page, connector->monitor.edid, connector->monitor.edid_size);
	return connector->monitor.edid_size;
}

/* An EDID starts with a zero byte. Anything else is taken for hexadecimal, which echo can write. */
static const char *edid_decode(u8 *edid, size_t *size, const char *page, size_t count)
{
	const char *end = page + count;

	if (!page[0]) {
		memcpy(edid, page, count);
		*size = count;
		return NULL;
	}
	for (*size = 0, page = skip_spaces(page); page < end; page = skip_spaces(page + 2)) {
		const char pair[] = { page[0], page[1], '\0' };

		if (!isxdigit(pair[0]) || !isxdigit(pair[1]) || kstrtou8(pair, 16, &edid[(*size)++]))
			return "neither an EDID's bytes nor pairs of hexadecimal digits";
	}
	return NULL;
}

static const char *edid_check(struct edid *edid, size_t size)
{
	if (size % EDID_LENGTH)
		return "not whole blocks of 128 bytes, written at once";
	if (size && size != (edid->extensions + 1) * EDID_LENGTH)
		return "not as many blocks as its first one says";
	if (size && !drm_edid_is_valid(edid))
		return "an EDID with a wrong header, version or checksum";
	return NULL;
}

/* Not a binary attribute: those are stored on close(), which can return no error. */
static ssize_t monitor_edid_store(struct config_item *item, const char *page, size_t count)
{
	struct connector_directory *connector = to_connector_directory(item);
	const char *cause;
	const void *old;
	size_t size;

	void *edid __free(kfree) = kmalloc(count, GFP_KERNEL);

	if (!edid)
		return -ENOMEM;

	cause = edid_decode(edid, &size, page, count) ?: edid_check(edid, size);
	if (cause)
		return monitor_refuse(item, "edid", cause);

	guard(mutex)(&connector->parent->lock);
	old = connector->monitor.edid;
	connector->monitor.edid = size ? no_free_ptr(edid) : NULL;
	connector->monitor.edid_size = size;
	monitor_publish(connector);
	kfree(old);
	return count;
}

static ssize_t monitor_name_show(struct config_item *item, char *page)
{
	struct connector_directory *connector = to_connector_directory(item);
	struct headless_card *card = &connector->parent->card;

	guard(mutex)(&card->lock);
	if (!card->kms)
		return 0;
	return sysfs_emit(page, "%s\n", transom_kms_output(card->kms, connector->index)->connector.name);
}

CONFIGFS_ATTR(monitor_, status);
CONFIGFS_ATTR(monitor_, mode);
CONFIGFS_ATTR(monitor_, position);
CONFIGFS_ATTR(monitor_, physical_size);
CONFIGFS_ATTR(monitor_, edid);
CONFIGFS_ATTR_RO(monitor_, name);

struct configfs_attribute *headless_monitor_attributes[] = {
	&monitor_attr_status,
	&monitor_attr_mode,
	&monitor_attr_position,
	&monitor_attr_physical_size,
	&monitor_attr_edid,
	&monitor_attr_name,
	NULL,
};
