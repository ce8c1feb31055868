// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Makes a KUnit case of each of the core's tests. */

#include <kunit/test.h>
#include <linux/module.h>

#include "kunit/harness/cases.h"
#include "kunit/harness/kunit_hooks.h"

#define DEFINE_CASE(suite, name)						\
	static void run_##suite##_##name(struct kunit *test)			\
	{									\
		transom_test_##suite##_##name();				\
	}

#define LIST_CASE(suite, title) { .run_case = run_##suite##_##title, .name = #title },

#define DEFINE_SUITE(suite)							\
	CASES_OF_##suite(DEFINE_CASE)						\
	static struct kunit_case suite##_cases[] = { CASES_OF_##suite(LIST_CASE) {} }; \
	static struct kunit_suite suite##_suite = {				\
		.name = "transom_" #suite,					\
		.init = transom_kunit_begin_case,				\
		.exit = transom_kunit_end_case,					\
		.test_cases = suite##_cases,					\
	}

FOR_EACH_SUITE(DEFINE_SUITE);

#if IS_ENABLED(CONFIG_KUNIT)
kunit_test_suites(ALL_SUITES);
#else
/* KUnit is an external module here, and this kernel's loader does not look for suites. */
static int __init run_suites(void)
{
	struct kunit_suite *suites[] = { ALL_SUITES };
	size_t i;

	for (i = 0; i < ARRAY_SIZE(suites); i++)
		kunit_run_tests(suites[i]);
	return 0;
}
module_init(run_suites);

static void __exit forget_suites(void)
{
}
module_exit(forget_suites);
#endif

MODULE_DESCRIPTION("KUnit suites for Transom's core");
MODULE_LICENSE("Dual MIT/GPL");
