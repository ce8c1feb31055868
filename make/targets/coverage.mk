# SPDX-License-Identifier: GPL-2.0-only OR MIT

coverage-dir := $(BUILD)/coverage

.PHONY: coverage
coverage: ## Report the lines of the core that its tests run, and fail below 95%; needs gcovr
	@mkdir -p $(coverage-dir)
	@find $(coverage-dir) -name '*.gcda' -delete
	@$(MAKE) --no-print-directory test-core CORE_TEST_DIR=$(coverage-dir) \
		CORE_TEST_FLAGS="-O0 --coverage -fprofile-abs-path"
	@gcovr --root . --filter core-cxx/ --fail-under-line 95 --txt \
		--html-details $(coverage-dir)/index.html $(coverage-dir)
