/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* What a core test needs from whoever runs it: KUnit, or the host's runner. */
#ifndef TRANSOM_KUNIT_HOOKS_H
#define TRANSOM_KUNIT_HOOKS_H

#include "core-cxx/base/c_types.h"

TRANSOM_C_BEGIN

void transom_test_fail(const char *file, int line, const char *check);
void transom_test_fail_equal(const char *file, int line, const char *check,
			     long long actual, long long expected);
void transom_test_skip(const char *reason);

/* Zeroed, page-aligned, never null, and freed when the case ends. */
void *transom_test_alloc(size_t size);

/* Brackets the use of vector registers. Nothing may allocate or fail in between. */
void transom_test_vector_begin(void);
void transom_test_vector_end(void);
bool transom_test_has_avx2(void);

/* On the host only. */
void transom_test_register(const char *suite, const char *name, void (*run)(void));

TRANSOM_C_END

#endif
