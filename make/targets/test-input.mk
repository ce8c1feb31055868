# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# The backend's keyboard logic against xkbcommon, as a host program.

input-test-dir := $(BUILD)/input
input-test-objects := $(patsubst %.cpp,$(input-test-dir)/%.o,tests/host/runner.cpp \
	backend/base/text.cpp $(wildcard backend/keyboard/*.cpp tests/input/*.cpp))
input-test-flags := -O1 -g1 -D_GLIBCXX_ASSERTIONS

$(input-test-dir)/%.o: %.cpp
	@mkdir -p $(@D)
	@echo "  CXX     $@"
	@$(CXX) -std=c++20 -Wall -Wextra -Werror -I. -MMD -MP $(input-test-flags) -c -o $@ $<

$(input-test-dir)/input-tests: $(input-test-objects)
	@$(CXX) $(input-test-flags) -o $@ $^ -lxkbcommon

.PHONY: test-input
test-input: $(input-test-dir)/input-tests ## Test the keyboard layouts on the host; SUITE=prefix picks some
	@$< $(SUITE)

-include $(input-test-objects:.o=.d)
