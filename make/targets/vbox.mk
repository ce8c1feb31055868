# SPDX-License-Identifier: GPL-2.0-only OR MIT

.PHONY: demo-vbox
demo-vbox: ## Run weston in real VirtualBox and save build/demo/vbox.png
	@tools/lab/lab demo vbox
