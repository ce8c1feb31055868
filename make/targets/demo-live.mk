# SPDX-License-Identifier: GPL-2.0-only OR MIT

.PHONY: demo-live
demo-live: ## Boot a Xen desktop, and serve it to a browser on loopback until interrupted
	@tools/lab/prepare-host
	@PATH="$$PATH:/usr/sbin" exec /usr/bin/python3 -m tools.demo_live
