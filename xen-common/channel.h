/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* A request ring and an event page, each with its grant and its event channel. */
#ifndef TRANSOM_XEN_CHANNEL_H
#define TRANSOM_XEN_CHANNEL_H

#include <xen/xenbus.h>

struct transom_xen_grants;
struct transom_xen_link;

struct transom_xen_port {
	struct transom_xen_link *link;
	void *page;
	struct transom_xen_grants *grant;
	evtchn_port_t evtchn;
	int irq;
	/* The interrupt has fired, and stays masked until it is acknowledged. */
	atomic_t fired;
	/* It had fired when the protocol's run began. */
	bool needs_eoi;
	/* The backend has done something useful since the last acknowledgement. */
	bool made_progress;
};

struct transom_xen_channel {
	struct transom_xen_port requests;
	struct transom_xen_port events;
};

#define transom_xen_for_each_channel(channel, link) \
	for ((channel) = (link)->channels; (channel) < (link)->channels + (link)->channel_count; \
	     (channel)++)

/* Closing undoes as much as opening achieved. */
int transom_xen_channel_open(struct transom_xen_channel *channel, struct transom_xen_link *link);
void transom_xen_channel_close(struct transom_xen_channel *channel);

int transom_xen_channel_publish(const struct transom_xen_channel *channel,
				struct xenbus_transaction transaction, const char *directory);
void transom_xen_channel_notify(const struct transom_xen_channel *channel);
bool transom_xen_channel_fired(const struct transom_xen_channel *channel);

/* These bracket each run of the protocol. */
void transom_xen_channel_begin_run(struct transom_xen_channel *channel);
void transom_xen_channel_end_run(struct transom_xen_channel *channel, bool progress);

#endif
