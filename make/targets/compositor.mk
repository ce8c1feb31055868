# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# The compositor's benchmark, and its NEON build under emulation.

include core-cxx/compose/flags.mk

compositor-sources := $(wildcard core-cxx/compose/*.cpp)
compositor-flags := -std=c++20 -O2 -g1 -Wall -Wextra -Werror -I. -MMD -MP

bench-dir := $(BUILD)/bench-compositor
bench-objects := $(patsubst %.cpp,$(bench-dir)/%.o,$(compositor-sources))

# As in the kernel, only the vector objects get vector registers.
$(bench-objects): $(bench-dir)/%.o: %.cpp
	@mkdir -p $(@D)
	@echo "  CXX     $@"
	@$(CXX) $(compositor-flags) $(CXXFLAGS_$*.o) -c -o $@ $< \
		$(if $(findstring vector_,$*),,-mgeneral-regs-only)

$(bench-dir)/compositor: tools/bench/compositor.cpp $(bench-objects)
	@echo "  CXX     $@"
	@$(CXX) $(compositor-flags) $(shell pkg-config --cflags pixman-1) -o $@ $< \
		$(bench-objects) -lpixman-1 -lyuv

NEON_CXX ?= aarch64-linux-gnu-g++
neon-dir := $(BUILD)/neon
neon-objects := $(patsubst %.cpp,$(neon-dir)/%.o, \
	$(compositor-sources) $(wildcard kunit/compose/*.cpp) tests/host/runner.cpp)

$(neon-objects): $(neon-dir)/%.o: %.cpp
	@mkdir -p $(@D)
	@echo "  CXX     $@"
	@$(NEON_CXX) $(compositor-flags) -c -o $@ $<

$(neon-dir)/core-tests: $(neon-objects)
	@$(NEON_CXX) -static -o $@ $^

.PHONY: bench-compositor test-neon
bench-compositor: $(bench-dir)/compositor ## Time the compositor on the host; ISA=sse2 picks its code
	@$< $(ISA)

test-neon: $(neon-dir)/core-tests ## Run the compositor's tests for arm64, in qemu-user
	@qemu-aarch64 $<

-include $(bench-objects:.o=.d) $(neon-objects:.o=.d) $(bench-dir)/compositor.d
