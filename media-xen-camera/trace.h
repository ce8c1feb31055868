/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM xen_camera

#if !defined(TRANSOM_XEN_CAMERA_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define TRANSOM_XEN_CAMERA_TRACE_H

#include <linux/tracepoint.h>

#include "core-cxx/camera/camera.h"

/* A buffer goes to user space. The fields are those of struct v4l2_buffer. */
TRACE_EVENT(xen_camera_frame,
	TP_PROTO(int minor, const struct transom_camera_frame *frame),
	TP_ARGS(minor, frame),

	TP_STRUCT__entry(
		__field(int, minor)
		__field(u32, index)
		__field(u32, sequence)
		__field(u32, bytesused)
		__field(u64, timestamp)
	),

	TP_fast_assign(
		__entry->minor = minor;
		__entry->index = frame->buffer;
		__entry->sequence = frame->sequence;
		__entry->bytesused = frame->bytes;
		__entry->timestamp = frame->time_ns;
	),

	TP_printk("minor=%d index=%u sequence=%u bytesused=%u timestamp=%llu", __entry->minor,
		  __entry->index, __entry->sequence, __entry->bytesused, __entry->timestamp)
);

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH media-xen-camera
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
