# SPDX-License-Identifier: GPL-2.0-only OR MIT

.PHONY: demo
demo: ## Boot real hypervisors and save pictures in build/demo; DEMO= picks some
	@tools/lab/lab demo $(DEMO)
