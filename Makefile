# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# The kernel modules are built here; make/targets/ has the other targets.

KVER ?= $(shell uname -r)
KDIR ?= /lib/modules/$(KVER)/build
BUILD ?= build

kbuild = $(MAKE) -C $(KDIR) M=$(CURDIR)

.PHONY: modules install clean help kernel-headers

modules: kernel-headers ## Build the modules for the running kernel, or for KVER= or KDIR=
	+$(kbuild) modules

# kbuild skips depmod when the headers come without System.map, as Debian's do.
install: kernel-headers ## Install the modules under updates/ and run depmod
	@test -n "$(DESTDIR)" || test "$$(id -u)" = 0 || \
		{ echo "make install needs root, or DESTDIR= to install elsewhere." >&2; exit 1; }
	+$(kbuild) INSTALL_MOD_PATH=$(DESTDIR) INSTALL_MOD_DIR=updates DEPMOD=true modules_install
	depmod -b "$(DESTDIR)/" \
		"$$(sed -n 's/.*UTS_RELEASE "\(.*\)"/\1/p' $(KDIR)/include/generated/utsrelease.h)"

clean: ## Remove everything that was built
	rm -rf $(BUILD)
	+if test -e $(KDIR)/Makefile; then $(kbuild) clean; fi

help: ## List these targets
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' $(MAKEFILE_LIST) | expand -t 18

kernel-headers:
	@test -e $(KDIR)/Makefile || { \
		echo "No kernel headers in $(KDIR)."; \
		echo "Install linux-headers-$(KVER), or name another kernel with KVER= or KDIR=."; \
		exit 1; } >&2

include $(sort $(wildcard make/targets/*.mk))
