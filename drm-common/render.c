// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Vector registers can be used only with preemption off, so a rectangle is
 * composed in bands of rows. Bands are also how CPUs share a large one: each
 * takes the next until none is left, and a busy CPU just takes fewer.
 */

#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/cpumask.h>
#include <linux/minmax.h>
#include <linux/moduleparam.h>
#include <linux/sched.h>
#include <linux/sizes.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "core-cxx/monitor/monitor.h"
#include "drm-common/render.h"
#include "drm-common/simd.h"

/* By the compositor's cautious estimate: the longest stretch without preemption. */
#define BAND_NS		(250 * NSEC_PER_USEC)

/* Likewise: the least work that pays for waking one more CPU. */
#define THREAD_NS	(250 * NSEC_PER_USEC)

/* A plain copy leaves preemption on, so its bands only give the scheduler its turns. */
#define COPY_BAND_PIXELS SZ_1M

struct transom_render_task {
	const struct transom_scene *scene;
	const struct transom_image *target;
	struct transom_rect rect;
	enum transom_isa isa;
	unsigned int band_rows;
	atomic_t bands_taken;
};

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

static void render_bands(struct transom_render_task *task, void *scratch)
{
	struct transom_rect band = task->rect;

	for (;;) {
		band.y1 = task->rect.y1 + atomic_fetch_inc(&task->bands_taken) * task->band_rows;
		if (band.y1 >= task->rect.y2)
			return;
		band.y2 = min_t(int, band.y1 + task->band_rows, task->rect.y2);

		TRANSOM_WITH_SIMD(task->isa, transom_compose(task->scene, task->target, &band,
							     task->isa, scratch));
		cond_resched();
	}
}

static void render_work(struct work_struct *work)
{
	struct transom_render_thread *thread = container_of(work, typeof(*thread), work);

	render_bands(thread->task, thread->scratch);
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
	unsigned int rows = transom_compose_band_rows(scene, target->format, rect, isa, BAND_NS);
	u64 cost_ns = transom_compose_cost(scene, target->format, rect, isa);
	unsigned int i, count = render_thread_count(renderer, cost_ns);
	struct transom_render_task task = {
		.scene = scene,
		.target = target,
		.rect = *rect,
		.isa = isa,
		.band_rows = min(rows, scene->height),
	};

	for (i = 1; i < count; i++) {
		renderer->threads[i].task = &task;
		queue_work(transom_workqueue, &renderer->threads[i].work);
	}
	render_bands(&task, renderer->threads[0].scratch);

	/* A thread that has not begun by now would find nothing to do. */
	for (i = 1; i < count; i++)
		cancel_work_sync(&renderer->threads[i].work);
}
EXPORT_SYMBOL_GPL(transom_render);

void transom_render_copy(struct transom_renderer *renderer, const struct transom_scene *scene,
			 const struct transom_image *target, const struct transom_rect *rect)
{
	struct transom_render_task task = {
		.scene = scene,
		.target = target,
		.rect = *rect,
		.isa = TRANSOM_ISA_SCALAR,
		.band_rows = COPY_BAND_PIXELS / scene->width,
	};

	render_bands(&task, renderer->threads[0].scratch);
}

void transom_render_row(struct transom_renderer *renderer, const struct transom_scene *scene,
			unsigned int y, u32 *pixels)
{
	void *scratch = renderer->threads[0].scratch;

	TRANSOM_WITH_SIMD(isa, transom_compose_rows(scene, y, 1, pixels, isa, scratch));
	cond_resched();
}

void transom_renderer_init(struct transom_renderer *renderer)
{
	unsigned int i;

	renderer->thread_count = min_t(unsigned int, num_possible_cpus(), TRANSOM_MAX_THREADS);
	for (i = 0; i < renderer->thread_count; i++)
		INIT_WORK(&renderer->threads[i].work, render_work);
}

void transom_renderer_release(struct transom_renderer *renderer)
{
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
