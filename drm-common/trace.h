/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM transom_kms

#if !defined(TRANSOM_KMS_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define TRANSOM_KMS_TRACE_H

#include <linux/tracepoint.h>

#include <drm/drm_file.h>

#include "drm-common/kms.h"

TRACE_EVENT(transom_frame_presented,
	    TP_PROTO(const struct transom_output *output, const struct transom_frame *frame,
		     u64 pixels, int error),
	    TP_ARGS(output, frame, pixels, error),
	    TP_STRUCT__entry(__field(int, card)
			     __field(u32, output)
			     __field(u32, width)
			     __field(u32, height)
			     __field(u32, fb)
			     __field(u32, rects)
			     __field(u64, pixels)
			     __field(int, error)),
	    TP_fast_assign(__entry->card = output->kms->drm.primary->index;
			   __entry->output = output->index;
			   __entry->width = frame->width;
			   __entry->height = frame->height;
			   __entry->fb = frame->direct ? frame->direct->base.id : 0;
			   __entry->rects = frame->damage_count;
			   __entry->pixels = pixels;
			   __entry->error = error;),
	    TP_printk("card=%d output=%u size=%ux%u direct_fb=%u rects=%u pixels=%llu error=%d",
		      __entry->card, __entry->output, __entry->width, __entry->height, __entry->fb,
		      __entry->rects, __entry->pixels, __entry->error));

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH .
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
