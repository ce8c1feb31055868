// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include <linux/interrupt.h>
#include <linux/mm.h>
#include <xen/events.h>

#include "xen-common/channel.h"
#include "xen-common/grants.h"
#include "xen-common/link.h"
#include "xen-common/module.h"

static irqreturn_t transom_xen_port_interrupt(int irq, void *data)
{
	struct transom_xen_port *port = data;

	atomic_set(&port->fired, 1);
	/* Pairs with transom_xen_link_wait(). */
	smp_mb();
	if (atomic_read(&port->link->waiters))
		wake_up_all(&port->link->changed);
	else
		queue_work(transom_xen_workqueue, &port->link->work);
	return IRQ_HANDLED;
}

static int transom_xen_port_open(struct transom_xen_port *port, struct transom_xen_link *link)
{
	struct transom_xen_grants *grant;
	struct page *page;
	int ret;

	port->link = link;
	port->page = (void *)get_zeroed_page(GFP_KERNEL);
	if (!port->page)
		return -ENOMEM;

	page = virt_to_page(port->page);
	grant = transom_xen_grants_create(link, &page, 0, 1, TRANSOM_XEN_ESSENTIAL);
	if (IS_ERR(grant))
		return PTR_ERR(grant);
	port->grant = grant;

	ret = xenbus_alloc_evtchn(link->xdev, &port->evtchn);
	if (ret)
		return ret;

	ret = bind_evtchn_to_irqhandler_lateeoi(port->evtchn, transom_xen_port_interrupt, 0,
						link->xdev->devicetype, port);
	if (ret < 0) {
		xenbus_free_evtchn(link->xdev, port->evtchn);
		return ret;
	}
	port->irq = ret;
	return 0;
}

static void transom_xen_port_close(struct transom_xen_port *port)
{
	if (port->irq)
		unbind_from_irqhandler(port->irq, port);
	transom_xen_grants_revoke(port->link, port->grant);
	free_page((unsigned long)port->page);
	memset(port, 0, sizeof(*port));
}

/*
 * A notification that brought nothing is reported as spurious, and the kernel
 * then unmasks the port later and later. Progress counts for all ports,
 * because a run for one of them often takes what another is about to announce.
 */
static void transom_xen_port_end_run(struct transom_xen_port *port, bool progress)
{
	port->made_progress |= progress;
	if (!port->needs_eoi)
		return;

	xen_irq_lateeoi(port->irq, port->made_progress ? 0 : XEN_EOI_FLAG_SPURIOUS);
	port->needs_eoi = false;
	port->made_progress = false;
}

int transom_xen_channel_open(struct transom_xen_channel *channel, struct transom_xen_link *link)
{
	int ret = transom_xen_port_open(&channel->requests, link);

	if (ret)
		return ret;

	transom_xen_prepare_ring(channel->requests.page);
	return transom_xen_port_open(&channel->events, link);
}

void transom_xen_channel_close(struct transom_xen_channel *channel)
{
	transom_xen_port_close(&channel->requests);
	transom_xen_port_close(&channel->events);
}

int transom_xen_channel_publish(const struct transom_xen_channel *channel,
				struct xenbus_transaction transaction, const char *directory)
{
	const struct {
		const char *name;
		u32 value;
	} nodes[] = {
		{ "req-ring-ref", transom_xen_grants_refs(channel->requests.grant)[0] },
		{ "req-event-channel", channel->requests.evtchn },
		{ "evt-ring-ref", transom_xen_grants_refs(channel->events.grant)[0] },
		{ "evt-event-channel", channel->events.evtchn },
	};
	unsigned int i;
	int ret = 0;

	for (i = 0; i < ARRAY_SIZE(nodes) && !ret; i++)
		ret = xenbus_printf(transaction, directory, nodes[i].name, "%u", nodes[i].value);
	return ret;
}

void transom_xen_channel_notify(const struct transom_xen_channel *channel)
{
	notify_remote_via_irq(channel->requests.irq);
}

bool transom_xen_channel_fired(const struct transom_xen_channel *channel)
{
	return atomic_read(&channel->requests.fired) || atomic_read(&channel->events.fired);
}

void transom_xen_channel_begin_run(struct transom_xen_channel *channel)
{
	channel->requests.needs_eoi = atomic_xchg(&channel->requests.fired, 0);
	channel->events.needs_eoi = atomic_xchg(&channel->events.fired, 0);
}

void transom_xen_channel_end_run(struct transom_xen_channel *channel, bool progress)
{
	transom_xen_port_end_run(&channel->requests, progress);
	transom_xen_port_end_run(&channel->events, progress);
}
