/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Runs the compositor inside the kernel: vector registers, preemption and CPUs. */
#ifndef TRANSOM_RENDER_H
#define TRANSOM_RENDER_H

#include <linux/atomic.h>
#include <linux/workqueue.h>

#include "core-cxx/compose/compose.h"

/* Memory is the limit well before this many CPUs are. */
#define TRANSOM_MAX_THREADS 4

struct transom_render_task;

/**
 * struct transom_render_thread - one CPU's share in a task
 * @work: runs it, for all but the first thread, which is the caller
 * @task: the task in hand
 * @scratch: the compositor's working memory
 */
struct transom_render_thread {
	struct work_struct work;
	struct transom_render_task *task;
	void *scratch;
};

/**
 * struct transom_renderer - composes one thing at a time; its owner serialises calls
 * @thread_count: how many of @threads are in use
 * @threads: the threads
 */
struct transom_renderer {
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

/* As transom_compose_rows(), for one row. May sleep. */
void transom_render_row(struct transom_renderer *renderer, const struct transom_scene *scene,
			unsigned int y, u32 *pixels);

#endif
