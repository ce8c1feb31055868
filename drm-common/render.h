/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Runs the compositor inside the kernel: vector registers, preemption and CPUs. */
#ifndef TRANSOM_RENDER_H
#define TRANSOM_RENDER_H

#include <linux/atomic.h>
#include <linux/completion.h>
#include <linux/workqueue.h>

#include "core-cxx/compose/compose.h"

/* Memory is the limit well before this many CPUs are. */
#define TRANSOM_MAX_THREADS 4

struct transom_renderer;

/**
 * struct transom_render_thread - one CPU's share in a task
 * @work: runs it, for all but the first thread, which is the caller
 * @renderer: whose thread it is
 * @scratch: the compositor's working memory
 */
struct transom_render_thread {
	struct work_struct work;
	struct transom_renderer *renderer;
	void *scratch;
};

/**
 * struct transom_render_task - a rectangle to compose. It stays while a band is unfinished.
 * @scene: what to compose
 * @target: where to
 * @rect: which part
 * @isa: with which instructions
 * @band: the size of a band
 * @bands_down: how many of them make the height of @rect
 * @band_count: how many make all of it
 */
struct transom_render_task {
	const struct transom_scene *scene;
	const struct transom_image *target;
	struct transom_rect rect;
	enum transom_isa isa;
	struct transom_band band;
	unsigned int bands_down;
	unsigned int band_count;
};

/**
 * struct transom_renderer - composes one thing at a time; its owner serialises calls
 * @task: the task in hand. Only a thread that has taken a band may look at it.
 * @untaken: bands that no thread has taken
 * @unfinished: bands that are untaken or being composed
 * @finished: completed by a further thread that finishes the last band
 * @thread_count: how many of @threads are in use
 * @threads: the threads
 */
struct transom_renderer {
	struct transom_render_task task;
	atomic_t untaken;
	atomic_t unfinished;
	struct completion finished;
	unsigned int thread_count;
	struct transom_render_thread threads[TRANSOM_MAX_THREADS];
};

extern struct workqueue_struct *transom_workqueue;

/* At load: chooses the instruction set. Returns its name, or NULL having said why. */
const char *transom_render_setup(void);

void transom_renderer_init(struct transom_renderer *renderer);
void transom_renderer_release(struct transom_renderer *renderer);

/* Gets the scratch memory, unless it has it already, so that composing cannot fail. */
int transom_renderer_reserve(struct transom_renderer *renderer);

/* As transom_compose(), with @rect on the screen. May sleep. */
void transom_render(struct transom_renderer *renderer, const struct transom_scene *scene,
		    const struct transom_image *target, const struct transom_rect *rect);

/* Likewise, for a scene that is one layer in the target's format, and so only a copy. */
void transom_render_copy(struct transom_renderer *renderer, const struct transom_scene *scene,
			 const struct transom_image *target, const struct transom_rect *rect);

/* As transom_compose_rows(). May sleep. */
void transom_render_rows(struct transom_renderer *renderer, const struct transom_scene *scene,
			 unsigned int y, unsigned int rows, u32 *pixels);

#endif
