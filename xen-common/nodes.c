// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The XenStore nodes of a link's handshake. */

#include <linux/sched/mm.h>
#include <linux/slab.h>

#include "xen-common/channel.h"
#include "xen-common/link.h"
#include "xen-common/nodes.h"
#include "xen-common/store.h"

/* XenStore asks for a transaction to be repeated whenever another one got in first. */
#define TRANSACTION_ATTEMPTS 100

typedef int (*writer)(struct transom_xen_link *link, struct xenbus_transaction transaction);

int transom_xen_negotiate(struct transom_xen_link *link)
{
	const char *backend = link->xdev->otherend;
	char *versions;
	int version;

	/* A guest can be restored without the device's nodes. */
	if (!backend)
		return -ENODEV;

	versions = transom_xen_read(backend, "versions");
	if (IS_ERR(versions))
		return PTR_ERR(versions) == -ENOENT ? 0 : PTR_ERR(versions);

	version = transom_xen_choose_version(versions, link->protocol->version);
	if (version < 0 && version != link->offer_error) {
		transom_xen_bad_node(link, backend, "versions", versions,
				     version == -EINVAL ? "expected a list such as 1,2" :
							  "this driver speaks none of these");
		link->offer_error = version;
	}
	kfree(versions);
	return version;
}

static int write_rings(struct transom_xen_link *link, struct xenbus_transaction transaction)
{
	const char *home = link->xdev->nodename;
	unsigned int i;
	int ret = 0;

	if (link->version)
		ret = xenbus_printf(transaction, home, "version", "%u", link->version);
	else
		xenbus_rm(transaction, home, "version");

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

static int write_state(struct transom_xen_link *link, struct xenbus_transaction transaction)
{
	return xenbus_printf(transaction, link->xdev->nodename, "state", "%d", link->state);
}

static int try_to_write(struct transom_xen_link *link, writer write)
{
	struct xenbus_transaction transaction;
	void *state;
	int ret = xenbus_transaction_start(&transaction);

	if (ret)
		return ret;

	/* Writing to a device that has just been removed would bring its directory back. */
	state = xenbus_read(transaction, link->xdev->nodename, "state", NULL);
	if (IS_ERR(state)) {
		ret = PTR_ERR(state) == -ENOENT ? -ENODEV : PTR_ERR(state);
	} else {
		kfree(state);
		ret = write(link, transaction);
	}

	if (!ret)
		return xenbus_transaction_end(transaction, false);
	xenbus_transaction_end(transaction, true);
	return ret;
}

/* A state that is lost for want of memory would leave each side waiting for the other. */
static int write_atomically(struct transom_xen_link *link, writer write)
{
	int attempts = TRANSACTION_ATTEMPTS;
	int ret;

	do {
		ret = try_to_write(link, write);
		if (ret == -ENOMEM)
			memalloc_retry_wait(GFP_KERNEL);
	} while ((ret == -EAGAIN || ret == -ENOMEM) && --attempts);
	return ret;
}

int transom_xen_publish_rings(struct transom_xen_link *link)
{
	return write_atomically(link, write_rings);
}

/*
 * Recent kernels replace a device if their watch thread reads Initialising from
 * its node and then finds another state in the xenbus_device. We write from a
 * worker, so xenbus_switch_state() would race with that. Instead the device says
 * Initialising from before we leave Connected until we are back, and by then
 * that thread has brought us the backend's answer and is past all earlier reads.
 */
void transom_xen_publish_state(struct transom_xen_link *link, enum xenbus_state state)
{
	if (link->state == state)
		return;

	link->state = state;
	WRITE_ONCE(link->xdev->state, XenbusStateInitialising);
	if (write_atomically(link, write_state))
		return;

	link->wrote_closed = state == XenbusStateClosed;
	if (state == XenbusStateConnected)
		WRITE_ONCE(link->xdev->state, state);
}

/* The nodes of a restored guest will say Initialising. */
void transom_xen_expect_new_nodes(struct transom_xen_link *link)
{
	WRITE_ONCE(link->xdev->state, XenbusStateInitialising);
}

/* Or XenBus would write Closed again, perhaps to the node of the device's successor. */
void transom_xen_hand_back_state(struct transom_xen_link *link)
{
	if (link->wrote_closed)
		WRITE_ONCE(link->xdev->state, XenbusStateClosed);
}
