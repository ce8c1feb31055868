# SPDX-License-Identifier: GPL-2.0-only OR MIT

.PHONY: test test-full
test: ## Run the linters, the core's tests, KUnit and the system tests (as root, on Debian)
	@tools/lab/lab check

test-full: ## Run those, the slow tests, the packages' tests and every kernel; PART= picks some parts
	@tools/lab/lab check --full $(PART)
