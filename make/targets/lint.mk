# SPDX-License-Identifier: GPL-2.0-only OR MIT

.PHONY: lint
lint: ## Run the linters; FILES= picks some files or directories
	@tools/lint $(FILES)
