/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* What the kernel's C sees of the code that Xen's display and camera share. */
#ifndef TRANSOM_XEN_XEN_H
#define TRANSOM_XEN_XEN_H

#include "core-cxx/base/c_types.h"

TRANSOM_C_BEGIN

/* Times are milliseconds on a monotonic clock. */
#define TRANSOM_XEN_NEVER (~0ull)

/* The two pages of one channel, each of Xen's page size. */
struct transom_xen_rings {
	void *requests;
	void *events;
};

/* Makes a zeroed page an empty request ring. */
void transom_xen_prepare_ring(void *page);

enum transom_xen_packet_kind {
	TRANSOM_XEN_REQUEST,
	TRANSOM_XEN_RESPONSE,
	TRANSOM_XEN_EVENT,
};

/* What is traced of a packet. */
struct transom_xen_packet {
	enum transom_xen_packet_kind kind;
	unsigned int channel;
	/* The operation or event type, as the protocol's header calls it. */
	const char *name;
	uint16_t id;
	/* Of a response. */
	int32_t status;
};

/* What any protocol needs from the kernel. */
struct transom_xen_host {
	void (*notify)(struct transom_xen_host *host, unsigned int channel);
#ifndef __cplusplus
	/* The core's formats pass through templates, where they cannot be checked. */
	__printf(2, 3)
#endif
	void (*log)(struct transom_xen_host *host, const char *format, ...);
	/* How long the backend may take over a request or a step of the handshake. */
	uint32_t timeout_ms;
	/* Null while nobody traces packets. */
	void (*trace)(struct transom_xen_host *host, const struct transom_xen_packet *packet);
};

/* What a protocol reports each time that it has run. */
struct transom_xen_outcome {
	/* When it must run again, even if nothing happens. */
	uint64_t deadline;
	/* The backend sent something valid, so its notification was not spurious. */
	bool progress;
	/* The backend broke the protocol or timed out: start again. The cause is logged. */
	bool broken;
};

/*
 * The clock of all deadlines. The kernel's clock jumps when a paused guest runs
 * again, and the backend may have had none of that time to answer in, so this
 * one leaves such jumps out. It starts zeroed.
 */
struct transom_xen_clock {
	uint64_t now;
	uint64_t last_reading;
	/* No deadline is pending, so a long gap between readings is no jump. */
	bool idle;
};

/* @reading is the kernel's monotonic clock. */
uint64_t transom_xen_clock_read(struct transom_xen_clock *clock,
				const struct transom_xen_host *host, uint64_t reading);
/* How long to sleep, at most, before reading it again. May be TRANSOM_XEN_NEVER. */
uint64_t transom_xen_clock_sleep(struct transom_xen_clock *clock,
				 const struct transom_xen_host *host, uint64_t deadline);

/* The XenBus handshake */

struct transom_xenbus {
	uint64_t private_storage[8];
};

enum transom_xenbus_action {
	TRANSOM_XENBUS_NOTHING,
	/* Choose a version, publish fresh rings, and call transom_xenbus_offer_ended(). */
	TRANSOM_XENBUS_OFFER,
	/* The backend has taken them: start the protocol. */
	TRANSOM_XENBUS_CONNECT,
	/* Notify the backend on every ring. */
	TRANSOM_XENBUS_NOTIFY,
	/* Stop the protocol, and leave the rings where they are. */
	TRANSOM_XENBUS_DISCONNECT,
	/* Take the rings back. */
	TRANSOM_XENBUS_WITHDRAW,
};

/* Do the action. Then, unless that was an offer and it failed, write the state if it is new. */
struct transom_xenbus_step {
	enum transom_xenbus_action action;
	uint32_t state;
	bool state_is_new;
};

/* @version is the highest that the protocol speaks. */
void transom_xenbus_init(struct transom_xenbus *bus, struct transom_xen_host *host,
			 unsigned int version);
/* @online is false while the tool stack removes the device. */
void transom_xenbus_backend_changed(struct transom_xenbus *bus, uint32_t state, bool online);
void transom_xenbus_fail(struct transom_xenbus *bus);
/* Returns false when there is nothing to do before the deadline. */
bool transom_xenbus_next(struct transom_xenbus *bus, uint64_t now,
			 struct transom_xenbus_step *step);
uint64_t transom_xenbus_deadline(struct transom_xenbus *bus);

/*
 * Takes the backend's `versions`, or null if it has none. Returns the version,
 * 0 if the backend names none, or a negative errno. Sets @problem to what
 * should be logged about the node, or to null.
 */
int transom_xenbus_choose_version(struct transom_xenbus *bus, const char *versions,
				  const char **problem);
/* Takes 0 or a negative errno. Returns true if that error should be logged. */
bool transom_xenbus_offer_ended(struct transom_xenbus *bus, int error);

/* Page directories. @directory is that many consecutive pages of Xen's size. */

size_t transom_xen_directory_pages(size_t grants);
/* Chains the pages, which are granted as @directory_refs, and lists @refs unless it is null. */
void transom_xen_directory_write(void *directory, const uint32_t *directory_refs,
				 const uint32_t *refs, size_t grants);
/* Copies out what the backend listed. Returns false if it left a hole. */
bool transom_xen_directory_read(void *directory, uint32_t *refs, size_t grants);

/* The grant budget */

enum transom_xen_need {
	/* The device cannot work without it. */
	TRANSOM_XEN_ESSENTIAL,
	/* It only saves a copy. */
	TRANSOM_XEN_OPTIONAL,
};

struct transom_xen_usage {
	/* Entries in the guest's grant table. */
	size_t table;
	/* Held by all of our devices, the stranded ones included. */
	size_t held;
	/* Revoked, but still mapped by the domain that is to get more. */
	size_t stranded;
};

size_t transom_xen_budget(size_t table, enum transom_xen_need need);
bool transom_xen_budget_allows(const struct transom_xen_usage *usage, size_t grants,
			       enum transom_xen_need need);

TRANSOM_C_END

#endif
