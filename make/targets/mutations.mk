# SPDX-License-Identifier: GPL-2.0-only OR MIT

.PHONY: mutations
mutations: ## Break the core in twenty ways, and expect a test to fail for each; ONLY=words picks some
	@python3 tests/mutations/run.py $(BUILD) "$(ONLY)"
