// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include "xen-common/link.h"

#define CREATE_TRACE_POINTS
#include "xen-common/trace.h"

static void transom_xen_trace_packet(struct transom_xen_host *host,
				     const struct transom_xen_packet *packet)
{
	const struct device *dev = &transom_xen_link_of(host)->xdev->dev;

	switch (packet->kind) {
	case TRANSOM_XEN_REQUEST:
		trace_transom_xen_request(dev, packet);
		break;
	case TRANSOM_XEN_RESPONSE:
		trace_transom_xen_response(dev, packet);
		break;
	case TRANSOM_XEN_EVENT:
		trace_transom_xen_event(dev, packet);
		break;
	}
}

void transom_xen_update_trace_hook(struct transom_xen_host *host)
{
	bool on = trace_transom_xen_request_enabled() || trace_transom_xen_response_enabled() ||
		  trace_transom_xen_event_enabled();

	host->trace = on ? transom_xen_trace_packet : NULL;
}
