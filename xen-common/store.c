// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Reading XenStore nodes, and complaining of them. */

#include <linux/export.h>
#include <linux/kstrtox.h>
#include <linux/sched/mm.h>
#include <linux/slab.h>
#include <linux/string_helpers.h>

#include "xen-common/link.h"
#include "xen-common/store.h"

#define READ_ATTEMPTS 10

char *transom_xen_read(const char *directory, const char *node)
{
	unsigned int attempts = READ_ATTEMPTS;
	char *text;

	for (;;) {
		text = xenbus_read(XBT_NIL, directory, node, NULL);
		if (text != ERR_PTR(-ENOMEM) || !--attempts)
			return text;
		memalloc_retry_wait(GFP_KERNEL);
	}
}
EXPORT_SYMBOL_GPL(transom_xen_read);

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

void transom_xen_bad_node(struct transom_xen_link *link, const char *directory, const char *node,
			  const char *value, const char *problem)
{
	char quoted[64] = {};

	if (IS_ERR(value)) {
		link->host.log(&link->host, "cannot read %s/%s: %pe", directory, node, value);
		return;
	}
	string_escape_str(value, quoted, sizeof(quoted) - 1, ESCAPE_HEX | ESCAPE_NAP, NULL);
	link->host.log(&link->host, "%s/%s is \"%s\": %s", directory, node, quoted, problem);
}
EXPORT_SYMBOL_GPL(transom_xen_bad_node);
