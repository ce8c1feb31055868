// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include <linux/export.h>
#include <linux/kstrtox.h>
#include <linux/sched/mm.h>
#include <linux/slab.h>
#include <linux/string_helpers.h>

#include "xen-common/link.h"
#include "xen-common/store.h"

#define READ_ATTEMPTS 10

static bool transom_xen_should_retry(const void *result, unsigned int *attempts)
{
	if (result != ERR_PTR(-ENOMEM) || !--*attempts)
		return false;

	memalloc_retry_wait(GFP_KERNEL);
	return true;
}

static void transom_xen_escape(const char *text, char *escaped, size_t size)
{
	memset(escaped, 0, size);
	string_escape_str(text, escaped, size - 1, ESCAPE_HEX | ESCAPE_NAP, NULL);
}

char *transom_xen_read(const char *directory, const char *node)
{
	unsigned int attempts = READ_ATTEMPTS;
	char *text;

	do {
		text = xenbus_read(XBT_NIL, directory, node, NULL);
	} while (transom_xen_should_retry(text, &attempts));
	return text;
}
EXPORT_SYMBOL_GPL(transom_xen_read);

char **transom_xen_list(const char *directory, const char *node, unsigned int *count)
{
	unsigned int attempts = READ_ATTEMPTS;
	char **names;

	do {
		names = xenbus_directory(XBT_NIL, directory, node, count);
	} while (transom_xen_should_retry(names, &attempts));
	return names;
}
EXPORT_SYMBOL_GPL(transom_xen_list);

unsigned int transom_xen_read_number(const char *directory, const char *node,
				     unsigned int fallback)
{
	char *text = transom_xen_read(directory, node);
	unsigned int number;

	if (IS_ERR(text))
		return fallback;
	if (kstrtouint(strim(text), 10, &number))
		number = fallback;
	kfree(text);
	return number;
}
EXPORT_SYMBOL_GPL(transom_xen_read_number);

int transom_xen_exists(const char *directory, const char *node)
{
	char *text = transom_xen_read(directory, node);

	if (IS_ERR(text))
		return PTR_ERR(text) == -ENOENT ? 0 : PTR_ERR(text);
	kfree(text);
	return 1;
}
EXPORT_SYMBOL_GPL(transom_xen_exists);

int transom_xen_read_unique_id(const char *directory, const char *node, char *id, size_t size)
{
	char *text = transom_xen_read(directory, node);

	if (IS_ERR(text))
		return PTR_ERR(text) == -ENOENT ? 0 : PTR_ERR(text);
	transom_xen_escape(text, id, size);
	kfree(text);
	return 0;
}
EXPORT_SYMBOL_GPL(transom_xen_read_unique_id);

void transom_xen_bad_node(struct transom_xen_link *link, const char *directory, const char *node,
			  const char *value, const char *problem)
{
	char quoted[64];

	if (IS_ERR(value)) {
		link->host.log(&link->host, "cannot read %s/%s: %pe", directory, node, value);
		return;
	}
	transom_xen_escape(value, quoted, sizeof(quoted));
	link->host.log(&link->host, "%s/%s is \"%s\": %s", directory, node, quoted, problem);
}
EXPORT_SYMBOL_GPL(transom_xen_bad_node);
