// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Writes the frontend's XenStore nodes. */

#include <linux/sched/mm.h>
#include <linux/slab.h>

#include "xen-common/channel.h"
#include "xen-common/link.h"
#include "xen-common/nodes.h"

/* XenStore asks for a transaction to be repeated whenever another one got in first. */
#define TRANSACTION_ATTEMPTS 100

/* @found is what the state node holds in this transaction. */
typedef int (*transom_xen_writer)(struct transom_xen_link *link,
				  struct xenbus_transaction transaction, enum xenbus_state found);

static int transom_xen_write_rings(struct transom_xen_link *link,
				   struct xenbus_transaction transaction, enum xenbus_state found)
{
	const char *home = link->xdev->nodename;
	unsigned int i;
	int ret = 0;

	if (link->version)
		ret = xenbus_printf(transaction, home, "version", "%u", link->version);
	else if (xenbus_rm(transaction, home, "version") == -ENOMEM)
		ret = -ENOMEM;

	for (i = 0; i < link->channel_count && !ret; i++) {
		char *numbered = kasprintf(GFP_KERNEL, "%s/%u", home, i);

		if (!numbered)
			return -ENOMEM;
		ret = transom_xen_channel_publish(&link->channels[i], transaction,
						  link->protocol->numbered_channels ? numbered : home);
		kfree(numbered);
	}
	return ret;
}

/*
 * An Initialising that we did not write is the tool stack's: the nodes are new,
 * and may be those of the next device of this number. XenBus would never probe
 * that one in another state.
 */
static int transom_xen_write_state(struct transom_xen_link *link,
				   struct xenbus_transaction transaction, enum xenbus_state found)
{
	bool ending = link->state == XenbusStateClosed || link->state == XenbusStateReconfiguring;

	if (ending && found == XenbusStateInitialising && link->published_state != found)
		return -ESTALE;

	return xenbus_printf(transaction, link->xdev->nodename, "state", "%d", link->state);
}

/* One that stays open keeps the guest from being saved, and XenStore allows a guest only ten. */
static int transom_xen_end_transaction(struct xenbus_transaction transaction, bool abort)
{
	int attempts = TRANSACTION_ATTEMPTS;
	int ret;

	do {
		ret = xenbus_transaction_end(transaction, abort);
		if (ret == -ENOMEM)
			memalloc_retry_wait(GFP_KERNEL);
	} while (ret == -ENOMEM && --attempts);
	return ret;
}

static int transom_xen_try_transaction(struct transom_xen_link *link, transom_xen_writer write)
{
	struct xenbus_transaction transaction;
	int ret = xenbus_transaction_start(&transaction);
	int found;

	if (ret)
		return ret;

	/* Writing to a device that has just been removed would bring its directory back. */
	ret = xenbus_scanf(transaction, link->xdev->nodename, "state", "%d", &found);
	if (ret == -ENOENT)
		ret = -ENODEV;
	else if (ret > 0 || ret == -ERANGE)
		ret = write(link, transaction, ret > 0 ? found : XenbusStateUnknown);

	if (!ret)
		return transom_xen_end_transaction(transaction, false);
	transom_xen_end_transaction(transaction, true);
	return ret;
}

/* A state that is lost for lack of memory would leave each side waiting for the other. */
static int transom_xen_transact(struct transom_xen_link *link, transom_xen_writer write)
{
	int attempts = TRANSACTION_ATTEMPTS;
	int ret;

	do {
		ret = transom_xen_try_transaction(link, write);
		if (ret == -ENOMEM)
			memalloc_retry_wait(GFP_KERNEL);
	} while ((ret == -EAGAIN || ret == -ENOMEM) && --attempts);
	return ret;
}

int transom_xen_publish_rings(struct transom_xen_link *link)
{
	return transom_xen_transact(link, transom_xen_write_rings);
}

int transom_xen_publish_state(struct transom_xen_link *link)
{
	int ret = transom_xen_transact(link, transom_xen_write_state);

	/* These three say that the device has gone. */
	if (ret && ret != -ENODEV && ret != -ESTALE && ret != -EACCES)
		link->host.log(&link->host, "cannot write our state to XenStore: %pe", ERR_PTR(ret));
	link->published_state = ret ? XenbusStateUnknown : link->state;
	return ret;
}
