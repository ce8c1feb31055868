# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# Only these objects may use vector registers. Each is empty on other architectures.

compose-machine := $(shell $(CC) -dumpmachine 2>/dev/null)

ifneq ($(filter x86_64-%,$(compose-machine)),)
# Its guard keeps out the one header of GCC's intrinsics that needs a C library.
CXXFLAGS_core-cxx/compose/vector_sse2.o := -msse2 -D_MM_MALLOC_H_INCLUDED
CXXFLAGS_core-cxx/compose/vector_avx2.o := -mavx2 -D_MM_MALLOC_H_INCLUDED
endif

CXXFLAGS_REMOVE_core-cxx/compose/vector_neon.o := -mgeneral-regs-only
