// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Vector registers can be used only with preemption off, so a rectangle is
 * composed in bands. Bands are also how CPUs share a large one: each
 * takes the next until none is left, and a busy CPU just takes fewer. The caller
 * waits only for bands that have been taken, never for a thread to be scheduled.
 */

#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/cpumask.h>
#include <linux/minmax.h>
#include <linux/moduleparam.h>
#include <linux/sched.h>
#include <linux/sizes.h>
#include <linux/slab.h>
#include <linux/string.h>

#include <drm/drm_fourcc.h>

#include "core-cxx/monitor/monitor.h"
#include "drm-common/render.h"
#include "drm-common/simd.h"

/* By the compositor's cautious estimate: the longest stretch without preemption. */
#define BAND_NS		(250 * NSEC_PER_USEC)

/* Likewise: the least work that pays for waking one more CPU. */
#define THREAD_NS	(250 * NSEC_PER_USEC)

/* A plain copy leaves preemption on, so its bands only give the scheduler its turns. */
#define COPY_BAND_PIXELS SZ_1M

static const char *const isa_names[] = {
	[TRANSOM_ISA_SCALAR] = "scalar",
	[TRANSOM_ISA_SSE2] = "sse2",
	[TRANSOM_ISA_AVX2] = "avx2",
	[TRANSOM_ISA_NEON] = "neon",
};

static enum transom_isa isa;

static char isa_name[16] = "auto";
module_param_string(isa, isa_name, sizeof(isa_name), 0444);
MODULE_PARM_DESC(isa, "Instructions to compose with: auto (default), scalar, sse2, avx2 or neon");

static unsigned int max_threads = TRANSOM_MAX_THREADS;
module_param_named(threads, max_threads, uint, 0644);
MODULE_PARM_DESC(threads, "Most CPUs that compose one frame: 1 to 4 (default)");

const char *transom_render_setup(void)
{
	int choice;

	if (!strcmp(isa_name, "auto")) {
		choice = ARRAY_SIZE(isa_names) - 1;
		while (!transom_simd_has(choice))
			choice--;
	} else {
		choice = match_string(isa_names, ARRAY_SIZE(isa_names), isa_name);
		if (choice < 0 || !transom_simd_has(choice)) {
			pr_err("isa=%s is not an instruction set of this CPU\n", isa_name);
			return NULL;
		}
	}
	isa = choice;
	strscpy(isa_name, isa_names[isa], sizeof(isa_name));
	return isa_name;
}

/* Returns false if there is none left. */
static bool render_take_band(struct transom_renderer *renderer, struct transom_rect *band)
{
	const struct transom_render_task *task = &renderer->task;
	int left = atomic_dec_if_positive(&renderer->untaken);
	unsigned int number;

	if (left < 0)
		return false;

	number = task->band_count - 1 - left;
	band->x1 = task->rect.x1 + number / task->bands_down * task->band.columns;
	band->y1 = task->rect.y1 + number % task->bands_down * task->band.rows;
	band->x2 = min_t(int, band->x1 + task->band.columns, task->rect.x2);
	band->y2 = min_t(int, band->y1 + task->band.rows, task->rect.y2);
	return true;
}

/* Returns whether that was the last one to finish. */
static bool render_band(struct transom_renderer *renderer, const struct transom_rect *band,
			void *scratch)
{
	const struct transom_render_task *task = &renderer->task;

	TRANSOM_WITH_SIMD(task->isa,
			  transom_compose(task->scene, task->target, band, task->isa, scratch));
	return atomic_dec_and_test(&renderer->unfinished);
}

/* It may start late, and then helps with a later task or finds nothing to do. */
static void transom_render_work(struct work_struct *work)
{
	struct transom_render_thread *thread = container_of(work, typeof(*thread), work);
	struct transom_renderer *renderer = thread->renderer;
	struct transom_rect band;
	bool taken;

	do {
		/* The caller must not have to wait until this CPU has time again. */
		preempt_disable();
		taken = render_take_band(renderer, &band);
		if (taken && render_band(renderer, &band, thread->scratch))
			complete(&renderer->finished);
		preempt_enable();
		cond_resched();
	} while (taken);
}

static void render_run(struct transom_renderer *renderer, struct transom_render_task task,
		       unsigned int thread_count)
{
	struct transom_rect band;
	unsigned int i;

	if (task.rect.x1 >= task.rect.x2 || task.rect.y1 >= task.rect.y2)
		return;

	task.bands_down = DIV_ROUND_UP(task.rect.y2 - task.rect.y1, task.band.rows);
	task.band_count = DIV_ROUND_UP(task.rect.x2 - task.rect.x1, task.band.columns) *
			  task.bands_down;
	renderer->task = task;
	atomic_set(&renderer->unfinished, task.band_count);
	/* Pairs with the ordering of render_take_band(), after which the task is read. */
	atomic_set_release(&renderer->untaken, task.band_count);

	for (i = 1; i < thread_count; i++)
		queue_work(transom_workqueue, &renderer->threads[i].work);

	while (render_take_band(renderer, &band)) {
		if (render_band(renderer, &band, renderer->threads[0].scratch))
			return;
		cond_resched();
	}
	wait_for_completion(&renderer->finished);
}

static unsigned int render_thread_count(const struct transom_renderer *renderer, u64 cost_ns)
{
	unsigned int limit = min3(renderer->thread_count, num_online_cpus(),
				  READ_ONCE(max_threads));

	return max_t(u64, min_t(u64, div_u64(cost_ns, THREAD_NS), limit), 1);
}

void transom_render(struct transom_renderer *renderer, const struct transom_scene *scene,
		    const struct transom_image *target, const struct transom_rect *rect)
{
	u64 cost_ns = transom_compose_cost(scene, target->format, rect, isa);
	const struct transom_render_task task = {
		.scene = scene,
		.target = target,
		.rect = *rect,
		.isa = isa,
		.band = transom_compose_band(scene, target->format, rect, isa, BAND_NS),
	};

	render_run(renderer, task, render_thread_count(renderer, cost_ns));
}
EXPORT_SYMBOL_GPL(transom_render);

void transom_render_copy(struct transom_renderer *renderer, const struct transom_scene *scene,
			 const struct transom_image *target, const struct transom_rect *rect)
{
	const struct transom_render_task task = {
		.scene = scene,
		.target = target,
		.rect = *rect,
		.isa = TRANSOM_ISA_SCALAR,
		.band = { scene->width, COPY_BAND_PIXELS / scene->width },
	};

	render_run(renderer, task, 1);
}

void transom_render_rows(struct transom_renderer *renderer, const struct transom_scene *scene,
			 unsigned int y, unsigned int rows, u32 *pixels)
{
	const struct transom_rect rect = { 0, y, scene->width, y + rows };
	unsigned int band = transom_compose_band_rows(scene, DRM_FORMAT_ARGB8888, &rect, isa, BAND_NS);
	void *scratch = renderer->threads[0].scratch;

	for (; y < rect.y2; y += band, pixels += band * scene->width) {
		band = min(band, rect.y2 - y);
		TRANSOM_WITH_SIMD(isa, transom_compose_rows(scene, y, band, pixels, isa, scratch));
		cond_resched();
	}
}

void transom_renderer_init(struct transom_renderer *renderer)
{
	unsigned int i;

	init_completion(&renderer->finished);
	renderer->thread_count = min_t(unsigned int, num_possible_cpus(), TRANSOM_MAX_THREADS);
	for (i = 0; i < renderer->thread_count; i++) {
		INIT_WORK(&renderer->threads[i].work, transom_render_work);
		renderer->threads[i].renderer = renderer;
	}
}

void transom_renderer_release(struct transom_renderer *renderer)
{
	unsigned int i;

	for (i = 1; i < renderer->thread_count; i++)
		cancel_work_sync(&renderer->threads[i].work);
	kvfree(renderer->threads[0].scratch);
}

int transom_renderer_reserve(struct transom_renderer *renderer)
{
	size_t size = L1_CACHE_ALIGN(transom_compose_scratch_size(TRANSOM_MAX_MODE_SIZE));
	unsigned int i;
	void *scratch;

	if (renderer->threads[0].scratch)
		return 0;

	scratch = kvcalloc(renderer->thread_count, size, GFP_KERNEL);
	if (!scratch)
		return -ENOMEM;

	for (i = 0; i < renderer->thread_count; i++)
		renderer->threads[i].scratch = scratch + i * size;
	return 0;
}
