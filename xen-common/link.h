/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * A frontend's connection to its backend. The link runs the XenBus handshake,
 * owns the rings and event channels, and calls the protocol under one lock.
 * It connects again by itself after any failure, and after save and restore.
 */
#ifndef TRANSOM_XEN_LINK_H
#define TRANSOM_XEN_LINK_H

#include <linux/mutex.h>
#include <linux/ratelimit.h>
#include <linux/wait.h>
#include <linux/workqueue.h>
#include <xen/xenbus.h>

#include "core-cxx/xen/xen.h"

#define TRANSOM_XEN_MAX_CHANNELS 32

struct seq_file;
struct transom_xen_channel;
struct transom_xen_link;

/**
 * struct transom_xen_protocol - what a driver runs over a link
 * @version: the highest version that it speaks
 * @numbered_channels: channel N's nodes are in the subdirectory N
 * @connect: the backend has taken fresh @rings, one per channel, and knows
 *	nothing else; &transom_xen_link.version is set
 * @disconnect: forget all that the backend had, and release its buffers
 * @service: take responses and events, and send what is due. Called after every
 *	notification, kick and deadline, also while there is no connection.
 *
 * The hooks may sleep, and run with the link's lock held.
 */
struct transom_xen_protocol {
	unsigned int version;
	bool numbered_channels;
	void (*connect)(struct transom_xen_link *link, const struct transom_xen_rings *rings);
	void (*disconnect)(struct transom_xen_link *link);
	struct transom_xen_outcome (*service)(struct transom_xen_link *link, u64 now);
};

struct transom_xen_link {
	struct xenbus_device *xdev;
	/* For the protocol's core. Its log is rate-limited. */
	struct transom_xen_host host;
	/* Guards the rest of the link, and the driver's protocol state. */
	struct mutex lock;
	/* Woken whenever the protocol has run. */
	wait_queue_head_t changed;
	bool connected;
	/* As negotiated, or 0 if the backend names no versions. */
	unsigned int version;
	unsigned int connections;
	unsigned int grants;

	/* private: */
	const struct transom_xen_protocol *protocol;
	struct transom_xenbus bus;
	struct transom_xen_clock clock;
	enum xenbus_state state;
	/* What we know the state node to hold, or Unknown. */
	enum xenbus_state published_state;
	struct delayed_work timer;
	struct work_struct work;
	atomic_t waiters;
	struct ratelimit_state log_limit;
	struct transom_xen_channel *channels;
	unsigned int channel_count;
	bool stopped;
};

static inline struct transom_xen_link *transom_xen_link_of(struct transom_xen_host *host)
{
	return container_of(host, struct transom_xen_link, host);
}

/*
 * Call from probe. Sets the device's driver data. No hook runs before the
 * first kick, or else before probe has returned.
 */
int transom_xen_link_init(struct transom_xen_link *link, struct xenbus_device *xdev,
			  const struct transom_xen_protocol *protocol, unsigned int channels);

/*
 * Disconnects for good; no hook runs afterwards. For as long as its memory
 * lives, the link can still be locked, waited on and kicked, to no effect.
 */
void transom_xen_link_stop(struct transom_xen_link *link);

/* Has the worker call service. The caller holds the lock. */
void transom_xen_link_kick(struct transom_xen_link *link);

/*
 * For a caller that holds the lock and would only wait for the worker: these
 * two save the trips through the scheduler. The first calls service at once.
 * The second drops the lock until the backend has notified us, or somebody else
 * has run the protocol, and returns what is left of @timeout, in jiffies.
 */
void transom_xen_link_run(struct transom_xen_link *link);
long transom_xen_link_wait(struct transom_xen_link *link, long timeout);

/* Prints the link's "name: value" lines for debugfs. The caller holds the lock. */
void transom_xen_link_show(struct transom_xen_link *link, struct seq_file *m);

/*
 * The clock that service is given, and the only one for deadlines: it stands
 * still while the guest is paused. The caller holds the lock.
 */
u64 transom_xen_link_now(struct transom_xen_link *link);

/* Adds the link's callbacks to @driver, which brings ids, probe and remove. */
int transom_xen_register_driver(struct xenbus_driver *driver, const char *module_name);

#endif
