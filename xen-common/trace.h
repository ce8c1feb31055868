/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM transom_xen

#if !defined(TRANSOM_XEN_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define TRANSOM_XEN_TRACE_H

#include <linux/device.h>
#include <linux/tracepoint.h>
#include <xen/xenbus.h>

#include "core-cxx/xen/xen.h"

/* Names are arrays because __assign_str() differs between the kernels that we build for. */
#define TRANSOM_XEN_TRACE_NAME_SIZE 24

DECLARE_EVENT_CLASS(transom_xen_packet,
	TP_PROTO(const struct device *dev, const struct transom_xen_packet *packet),
	TP_ARGS(dev, packet),
	TP_STRUCT__entry(
		__array(char, device, TRANSOM_XEN_TRACE_NAME_SIZE)
		__array(char, name, TRANSOM_XEN_TRACE_NAME_SIZE)
		__field(unsigned int, ring)
		__field(u16, id)
		__field(s32, status)
	),
	TP_fast_assign(
		strscpy_pad(__entry->device, dev_name(dev), TRANSOM_XEN_TRACE_NAME_SIZE);
		strscpy_pad(__entry->name, packet->name, TRANSOM_XEN_TRACE_NAME_SIZE);
		__entry->ring = packet->channel;
		__entry->id = packet->id;
		__entry->status = packet->status;
	),
	TP_printk("%s ring=%u %s id=%u", __entry->device, __entry->ring, __entry->name, __entry->id)
);

DEFINE_EVENT(transom_xen_packet, transom_xen_request,
	TP_PROTO(const struct device *dev, const struct transom_xen_packet *packet),
	TP_ARGS(dev, packet)
);

DEFINE_EVENT_PRINT(transom_xen_packet, transom_xen_response,
	TP_PROTO(const struct device *dev, const struct transom_xen_packet *packet),
	TP_ARGS(dev, packet),
	TP_printk("%s ring=%u %s id=%u status=%d", __entry->device, __entry->ring, __entry->name,
		  __entry->id, __entry->status)
);

DEFINE_EVENT(transom_xen_packet, transom_xen_event,
	TP_PROTO(const struct device *dev, const struct transom_xen_packet *packet),
	TP_ARGS(dev, packet)
);

DECLARE_EVENT_CLASS(transom_xen_state,
	TP_PROTO(const struct device *dev, enum xenbus_state state),
	TP_ARGS(dev, state),
	TP_STRUCT__entry(
		__array(char, device, TRANSOM_XEN_TRACE_NAME_SIZE)
		__array(char, name, TRANSOM_XEN_TRACE_NAME_SIZE)
	),
	TP_fast_assign(
		strscpy_pad(__entry->device, dev_name(dev), TRANSOM_XEN_TRACE_NAME_SIZE);
		strscpy_pad(__entry->name, xenbus_strstate(state), TRANSOM_XEN_TRACE_NAME_SIZE);
	),
	TP_printk("%s %s", __entry->device, __entry->name)
);

DEFINE_EVENT(transom_xen_state, transom_xen_frontend_state,
	TP_PROTO(const struct device *dev, enum xenbus_state state),
	TP_ARGS(dev, state)
);

DEFINE_EVENT(transom_xen_state, transom_xen_backend_state,
	TP_PROTO(const struct device *dev, enum xenbus_state state),
	TP_ARGS(dev, state)
);

/* Sets the core's trace hook, to null while none of the packet events is on. */
void transom_xen_update_trace_hook(struct transom_xen_host *host);

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH xen-common
#undef TRACE_INCLUDE_FILE
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
