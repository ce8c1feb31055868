/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
#ifndef TRANSOM_KUNIT_KUNIT_HOOKS_H
#define TRANSOM_KUNIT_KUNIT_HOOKS_H

struct kunit;

int transom_kunit_begin_case(struct kunit *test);
void transom_kunit_end_case(struct kunit *test);

#endif
