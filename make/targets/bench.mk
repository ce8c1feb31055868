# SPDX-License-Identifier: GPL-2.0-only OR MIT

.PHONY: bench
bench: ## Measure against the stock drivers and other peers; BENCH= picks some
	@tools/lab/lab bench $(BENCH)
