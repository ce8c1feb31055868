/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The modes of a virtual monitor: their timings, the usual sizes, and how people write one. */
#ifndef TRANSOM_CORE_MONITOR_H
#define TRANSOM_CORE_MONITOR_H

#include "core-cxx/base/c_types.h"

TRANSOM_C_BEGIN

#define TRANSOM_MAX_MODE_SIZE		8192
#define TRANSOM_MIN_REFRESH_HZ		1
#define TRANSOM_MAX_REFRESH_HZ		1000
#define TRANSOM_DEFAULT_REFRESH_HZ	60

struct transom_mode {
	uint32_t width, height;
	uint32_t refresh_millihz;
};

/* As in struct drm_display_mode. */
struct transom_timing {
	uint32_t clock;
	uint16_t hdisplay, hsync_start, hsync_end, htotal;
	uint16_t vdisplay, vsync_start, vsync_end, vtotal;
};

/*
 * Gives a timing of exactly the mode's size, and of exactly its rate if that is
 * a whole number of Hz. Returns false if the mode is past the limits.
 */
bool transom_mode_timing(const struct transom_mode *mode, struct transom_timing *timing);

/*
 * Gives the usual mode at @index, or returns false past the last. Its rate is
 * about 60 Hz, and is never @preferred_millihz.
 */
bool transom_usual_mode(unsigned int index, uint32_t preferred_millihz, struct transom_mode *mode);

/*
 * Reads WIDTHxHEIGHT[M][R][-BPP][@HZ][m][e|D], as in the kernel's video=, where
 * HZ may have a fraction. Returns NULL, or the cause as a phrase for the log.
 */
const char *transom_mode_parse(const char *text, struct transom_mode *mode);

/* Likewise reads X,Y, or "auto" for no position. */
const char *transom_position_parse(const char *text, bool *given, uint32_t *x, uint32_t *y);

/* Likewise reads WIDTHxHEIGHT in millimetres, where 0x0 is no size. */
const char *transom_physical_size_parse(const char *text, uint32_t *width, uint32_t *height);

TRANSOM_C_END

#endif
