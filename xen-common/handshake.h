/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Carries out the core's XenBus handshake. The caller holds the link's lock. */
#ifndef TRANSOM_XEN_HANDSHAKE_H
#define TRANSOM_XEN_HANDSHAKE_H

struct transom_xen_link;

/* Takes every step that is due. */
void transom_xen_handshake_run(struct transom_xen_link *link);

/* Stops the protocol and takes the rings back at once, with no word to the backend. */
void transom_xen_handshake_abort(struct transom_xen_link *link);

/* The same, and for good: the backend sees Closed. */
void transom_xen_handshake_close(struct transom_xen_link *link);

#endif
