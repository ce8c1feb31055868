/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * The frontend of Xen's camera protocol, as the kernel's C sees it. Formats,
 * colours and controls carry V4L2's numbers. The caller serialises all calls.
 */
#ifndef TRANSOM_CAMERA_CAMERA_H
#define TRANSOM_CAMERA_CAMERA_H

#include "core-cxx/base/c_types.h"
#include "core-cxx/xen/xen.h"

TRANSOM_C_BEGIN

#define TRANSOM_CAMERA_VERSION 1
#define TRANSOM_CAMERA_MAX_BUFFERS 32
#define TRANSOM_CAMERA_MAX_PLANES 4
#define TRANSOM_CAMERA_CONTROLS 4

struct transom_camera;

struct transom_camera_fraction {
	uint32_t numerator;
	uint32_t denominator;
};

/* A frame in one buffer, laid out by the rules of V4L2's single-planar interface. */
struct transom_camera_format {
	uint32_t fourcc;
	uint32_t width;
	uint32_t height;
	uint32_t stride;
	uint32_t size;
	uint32_t colorspace;
	uint32_t xfer_func;
	uint32_t ycbcr_enc;
	uint32_t quantization;
	/* A pixel's height over its width. */
	struct transom_camera_fraction pixel_aspect;
	/* Frames a second. */
	struct transom_camera_fraction rate;
};

struct transom_camera_control {
	uint32_t id;
	int32_t minimum;
	int32_t maximum;
	int32_t step;
	int32_t default_value;
	int32_t value;
	bool read_only;
	bool write_only;
	bool is_volatile;
};

/* A buffer of user space's. */
struct transom_camera_memory {
	void *start;
	size_t size;
	/* This much from @start holds nothing else, and is RAM that can be granted. */
	size_t shareable;
};

/* The pages that a backend gets for one buffer. */
struct transom_camera_pages {
	size_t size;
	/* The backend brings them. */
	bool from_backend;
	/* These ranges are the buffer's own pages. All others are to be new and zeroed. */
	struct transom_camera_page_range {
		size_t first;
		size_t count;
		void *memory;
	} own[TRANSOM_CAMERA_MAX_PLANES];
};

struct transom_camera_frame {
	unsigned int buffer;
	/* Zero if the frame is unusable. */
	uint32_t bytes;
	uint32_t sequence;
	uint64_t time_ns;
};

/* What a camera needs from the kernel. A slot is a buffer that the backend knows of. */
struct transom_camera_host {
	int (*share)(struct transom_camera_host *host, unsigned int slot,
		     const struct transom_camera_pages *pages, uint32_t *directory);
	/* Gives the slot's pages in one piece, or an errno. The backend has created the buffer. */
	int (*map)(struct transom_camera_host *host, unsigned int slot, void **view);
	void (*unmap)(struct transom_camera_host *host, unsigned int slot);
	/* Unmaps too. */
	void (*release)(struct transom_camera_host *host, unsigned int slot);
	void (*deliver)(struct transom_camera_host *host, const struct transom_camera_frame *frame);
	/* No more frames will come until the stream is stopped and started. */
	void (*queue_error)(struct transom_camera_host *host);
	/* The camera has become ready, or a control has changed. */
	void (*changed)(struct transom_camera_host *host);

	size_t page_size;
	/* How long user space is kept waiting for a frame or an answer. */
	uint32_t wait_timeout_ms;
	/* Formats chosen from now on have no padding after their rows, at the cost of a copy. */
	bool unpadded;
};

struct transom_camera_counters {
	uint64_t requests;
	uint64_t timeouts;
	uint64_t frames;
	uint64_t dropped;
	uint64_t damaged;
	uint64_t bytes_copied;
};

/* Setting up. The memory needs no clean-up. */

size_t transom_camera_size(void);
struct transom_camera *transom_camera_init(void *memory, struct transom_xen_host *xen,
					   struct transom_camera_host *host);

/* Each takes what XenStore says, and returns null or what is wrong with it. */
const char *transom_camera_add_mode(struct transom_camera *camera, const char *format,
				    const char *resolution, const char *frame_rates);
const char *transom_camera_set_max_buffers(struct transom_camera *camera, const char *value);
const char *transom_camera_set_controls(struct transom_camera *camera, const char *value);
const char *transom_camera_set_be_alloc(struct transom_camera *camera, const char *value);

/* The connection. It needs at least one mode. @version is 0 if the backend names none. */

void transom_camera_connect(struct transom_camera *camera, const struct transom_xen_rings *rings,
			    unsigned int version);
void transom_camera_disconnect(struct transom_camera *camera);
/* Deadlines go by @now, which need not count a pause of the guest. Frames get @timestamp_ns. */
struct transom_xen_outcome transom_camera_service(struct transom_camera *camera, uint64_t now,
						  uint64_t timestamp_ns);

/*
 * What is known without asking. The lists end with a zero or a false. Those of
 * formats, sizes and rates never change, and can be read at any time.
 */

/* A backend has said what format and controls it has. */
bool transom_camera_ready(const struct transom_camera *camera);
uint32_t transom_camera_fourcc_at(const struct transom_camera *camera, unsigned int index);
bool transom_camera_size_at(const struct transom_camera *camera, unsigned int index,
			    struct transom_camera_format *format);
bool transom_camera_rate_at(const struct transom_camera *camera, unsigned int index,
			    struct transom_camera_format *format);
struct transom_camera_format transom_camera_current(const struct transom_camera *camera);
unsigned int transom_camera_buffer_count(const struct transom_camera *camera, unsigned int wanted);
/* Returns false if the camera lacks this one of the TRANSOM_CAMERA_CONTROLS. */
bool transom_camera_control_at(const struct transom_camera *camera, unsigned int index,
			       struct transom_camera_control *control);
struct transom_camera_counters transom_camera_count(const struct transom_camera *camera);

/*
 * Ioctls, one at a time. Begin one, have the camera serviced, and wait until
 * transom_camera_result() is no longer -EAGAIN, which takes a limited time.
 */

int transom_camera_result(const struct transom_camera *camera);
/* Nobody waits any more. A stream that was starting is left for the caller to stop. */
void transom_camera_abandon(struct transom_camera *camera);

/* Both take the nearest fourcc, width and height. Trying changes nothing. */
void transom_camera_try_format(struct transom_camera *camera,
			       const struct transom_camera_format *wanted);
struct transom_camera_format transom_camera_tried(const struct transom_camera *camera);
void transom_camera_set_format(struct transom_camera *camera,
			       const struct transom_camera_format *wanted);
void transom_camera_set_rate(struct transom_camera *camera, struct transom_camera_fraction rate);
void transom_camera_write_control(struct transom_camera *camera, unsigned int index, int32_t value);
void transom_camera_read_control(struct transom_camera *camera, unsigned int index);
/* Needs a queued buffer. */
void transom_camera_start(struct transom_camera *camera);
/* All queued buffers are the caller's again once this is done. It cannot fail. */
void transom_camera_stop(struct transom_camera *camera);

/* Buffers, numbered below TRANSOM_CAMERA_MAX_BUFFERS. */

/* The memory holds the current format, and stays the same until it is forgotten. */
void transom_camera_queue(struct transom_camera *camera, unsigned int buffer,
			  const struct transom_camera_memory *memory);
/* The memory of a buffer that is not queued is about to go. */
void transom_camera_forget(struct transom_camera *camera, unsigned int buffer);

TRANSOM_C_END

#endif
