# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# The core's tests as a host program, with ASan and UBSan.

include $(wildcard core-cxx/*/flags.mk)

CORE_TEST_DIR ?= $(BUILD)/host
CORE_TEST_FLAGS ?= -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all

# PARTS="xen display" builds only those components and the tests named after them.
PARTS ?= *
core-test-sources := tests/host/runner.cpp $(sort $(foreach part,$(PARTS),$(wildcard \
	core-cxx/$(part)/*.cpp kunit/$(part)/*.cpp tests/host/$(part)*.cpp)))
core-test-objects := $(sort $(core-test-sources:%.cpp=$(CORE_TEST_DIR)/%.o))

$(CORE_TEST_DIR)/%.o: %.cpp
	@mkdir -p $(@D)
	@echo "  CXX     $@"
	@$(CXX) -std=c++20 -Wall -Wextra -Werror -fno-exceptions -fno-rtti -I. -MMD -MP \
		$(CORE_TEST_FLAGS) $(shell pkg-config --cflags pixman-1) $(CXXFLAGS_$*.o) \
		-c -o $@ $<

.PHONY: test-core core-test-program
core-test-program: $(core-test-objects)
	@$(CXX) $(CORE_TEST_FLAGS) -o $(CORE_TEST_DIR)/core-tests $^ -lpixman-1 -lyuv

test-core: core-test-program ## Run the core's tests on the host; SUITE=prefix picks some
	@$(CORE_TEST_DIR)/core-tests $(SUITE)

-include $(core-test-objects:.o=.d)
