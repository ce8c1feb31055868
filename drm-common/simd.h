/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* Which vector instructions this CPU has, and how the kernel lends them. */
#ifndef TRANSOM_SIMD_H
#define TRANSOM_SIMD_H

#include "core-cxx/compose/compose.h"
#include "probed.h"

#if defined(CONFIG_X86_64)

#include <asm/cpufeature.h>
#include <asm/fpu/api.h>

static inline bool transom_simd_has(enum transom_isa isa)
{
	if (isa == TRANSOM_ISA_AVX2)
		return boot_cpu_has(X86_FEATURE_AVX) && boot_cpu_has(X86_FEATURE_AVX2) &&
		       cpu_has_xfeatures(XFEATURE_MASK_SSE | XFEATURE_MASK_YMM, NULL);
	return isa == TRANSOM_ISA_SSE2 || isa == TRANSOM_ISA_SCALAR;
}

#define TRANSOM_SIMD_SECTION(call) do { kernel_fpu_begin(); call; kernel_fpu_end(); } while (0)

#elif defined(CONFIG_ARM64) && defined(CONFIG_KERNEL_MODE_NEON)

#include <asm/neon.h>
#include <asm/simd.h>

static inline bool transom_simd_has(enum transom_isa isa)
{
	return isa == TRANSOM_ISA_SCALAR || (isa == TRANSOM_ISA_NEON && cpu_has_neon());
}

#ifdef scoped_ksimd
#define TRANSOM_SIMD_SECTION(call) ({ scoped_ksimd() call; })
#else
#define TRANSOM_SIMD_SECTION(call) do { kernel_neon_begin(); call; kernel_neon_end(); } while (0)
#endif

#else

static inline bool transom_simd_has(enum transom_isa isa)
{
	return isa == TRANSOM_ISA_SCALAR;
}

#define TRANSOM_SIMD_SECTION(call) (call)

#endif

#define TRANSOM_WITH_SIMD(isa, call)			\
	do {						\
		if ((isa) == TRANSOM_ISA_SCALAR)	\
			call;				\
		else					\
			TRANSOM_SIMD_SECTION(call);	\
	} while (0)

#endif
