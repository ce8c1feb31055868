// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include <linux/slab.h>

#include "xen-common/channel.h"
#include "xen-common/handshake.h"
#include "xen-common/link.h"
#include "xen-common/nodes.h"
#include "xen-common/store.h"
#include "xen-common/trace.h"
#include "xen-common/workarounds.h"

static int transom_xen_negotiate(struct transom_xen_link *link)
{
	const char *backend = link->xdev->otherend;
	const char *problem;
	char *versions;
	int version;

	/* A guest can be restored without the device's nodes. */
	if (!backend)
		return -ENODEV;

	versions = transom_xen_read(backend, "versions");
	if (versions == ERR_PTR(-ENOENT))
		versions = NULL;
	if (IS_ERR(versions))
		return PTR_ERR(versions);

	version = transom_xenbus_choose_version(&link->bus, versions, &problem);
	if (problem)
		transom_xen_bad_node(link, backend, "versions", versions, problem);
	kfree(versions);
	return version;
}

static int transom_xen_offer(struct transom_xen_link *link)
{
	struct transom_xen_channel *channel;
	int ret = transom_xen_negotiate(link);

	if (ret < 0)
		return ret;
	link->version = ret;

	transom_xen_for_each_channel(channel, link) {
		ret = transom_xen_channel_open(channel, link);
		if (ret)
			return ret;
	}
	return transom_xen_publish_rings(link);
}

static void transom_xen_connect(struct transom_xen_link *link)
{
	struct transom_xen_rings rings[TRANSOM_XEN_MAX_CHANNELS];
	unsigned int i;

	for (i = 0; i < link->channel_count; i++) {
		rings[i].requests = link->channels[i].requests.page;
		rings[i].events = link->channels[i].events.page;
	}
	link->connected = true;
	link->connections++;
	link->protocol->connect(link, rings);
}

static void transom_xen_disconnect(struct transom_xen_link *link)
{
	if (!link->connected)
		return;

	link->connected = false;
	link->protocol->disconnect(link);
	wake_up_all(&link->changed);
}

static void transom_xen_withdraw(struct transom_xen_link *link)
{
	struct transom_xen_channel *channel;

	transom_xen_for_each_channel(channel, link)
		transom_xen_channel_close(channel);
}

static int transom_xen_do_action(struct transom_xen_link *link, enum transom_xenbus_action action)
{
	struct transom_xen_channel *channel;
	int ret = 0;

	switch (action) {
	case TRANSOM_XENBUS_OFFER:
		ret = transom_xen_offer(link);
		if (transom_xenbus_offer_ended(&link->bus, ret))
			link->host.log(&link->host, "cannot share rings with the backend: %pe",
				       ERR_PTR(ret));
		break;
	case TRANSOM_XENBUS_CONNECT:
		transom_xen_connect(link);
		break;
	case TRANSOM_XENBUS_NOTIFY:
		transom_xen_for_each_channel(channel, link)
			transom_xen_channel_notify(channel);
		break;
	case TRANSOM_XENBUS_DISCONNECT:
		transom_xen_disconnect(link);
		break;
	case TRANSOM_XENBUS_WITHDRAW:
		transom_xen_withdraw(link);
		break;
	case TRANSOM_XENBUS_NOTHING:
		break;
	}
	return ret;
}

static void transom_xen_switch_state(struct transom_xen_link *link, enum xenbus_state state)
{
	trace_transom_xen_frontend_state(&link->xdev->dev, state);
	link->state = state;
	transom_xen_cached_state_before_write(link);
	if (!transom_xen_publish_state(link))
		transom_xen_cached_state_after_write(link);
}

void transom_xen_handshake_run(struct transom_xen_link *link)
{
	struct transom_xenbus_step step;

	while (transom_xenbus_next(&link->bus, transom_xen_link_now(link), &step)) {
		if (!transom_xen_do_action(link, step.action) && step.state_is_new)
			transom_xen_switch_state(link, step.state);
	}
}

void transom_xen_handshake_abort(struct transom_xen_link *link)
{
	transom_xen_disconnect(link);
	transom_xen_withdraw(link);
	transom_xenbus_fail(&link->bus);
}

void transom_xen_handshake_close(struct transom_xen_link *link)
{
	transom_xen_handshake_abort(link);
	if (link->published_state != XenbusStateClosed)
		transom_xen_switch_state(link, XenbusStateClosed);
}
