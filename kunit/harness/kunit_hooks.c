// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Gives the core's tests their memory and their verdicts under KUnit. */

#include <kunit/test.h>
#include <linux/list.h>
#include <linux/slab.h>
#include <linux/vmalloc.h>

#if defined(CONFIG_X86_64)
#include <asm/fpu/api.h>
#elif defined(CONFIG_ARM64)
#include <asm/neon.h>
#endif

#include "kunit/harness/hooks.h"
#include "kunit/harness/kunit_hooks.h"

struct allocation {
	struct list_head link;
	void *memory;
};

/* KUnit runs one case at a time. */
static struct kunit *running;
static LIST_HEAD(allocations);

int transom_kunit_begin_case(struct kunit *test)
{
	running = test;
	return 0;
}

void transom_kunit_end_case(struct kunit *test)
{
	struct allocation *allocation;

	list_for_each_entry(allocation, &allocations, link)
		vfree(allocation->memory);
	INIT_LIST_HEAD(&allocations);
}

void *transom_test_alloc(size_t size)
{
	struct allocation *allocation = kunit_kzalloc(running, sizeof(*allocation), GFP_KERNEL);

	KUNIT_ASSERT_NOT_NULL(running, allocation);
	allocation->memory = vzalloc(size ?: 1);
	KUNIT_ASSERT_NOT_NULL(running, allocation->memory);
	list_add(&allocation->link, &allocations);
	return allocation->memory;
}

void transom_test_fail(const char *file, int line, const char *check)
{
	KUNIT_FAIL(running, "%s:%d: %s", file, line, check);
}

void transom_test_fail_equal(const char *file, int line, const char *check,
			     long long actual, long long expected)
{
	KUNIT_FAIL(running, "%s:%d: %s: %lld is not %lld", file, line, check, actual, expected);
}

void transom_test_skip(const char *reason)
{
	kunit_mark_skipped(running, "%s", reason);
}

void transom_test_vector_begin(void)
{
#if defined(CONFIG_X86_64)
	kernel_fpu_begin();
#elif defined(CONFIG_ARM64)
	kernel_neon_begin();
#endif
}

void transom_test_vector_end(void)
{
#if defined(CONFIG_X86_64)
	kernel_fpu_end();
#elif defined(CONFIG_ARM64)
	kernel_neon_end();
#endif
}

bool transom_test_has_avx2(void)
{
#if defined(CONFIG_X86_64) && !defined(CONFIG_UML)
	return boot_cpu_has(X86_FEATURE_AVX2) &&
	       cpu_has_xfeatures(XFEATURE_MASK_SSE | XFEATURE_MASK_YMM, NULL);
#else
	return false;
#endif
}
