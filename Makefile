# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# The kernel modules are built here; make/targets/ has the other targets.

KVER ?= $(shell uname -r)
KDIR ?= /lib/modules/$(KVER)/build
BUILD ?= build

kbuild = $(MAKE) -C $(KDIR) M=$(CURDIR)

release = $(shell sed -n 's/.*UTS_RELEASE "\(.*\)"/\1/p' $(KDIR)/include/generated/utsrelease.h)
module-names = $(shell sed -n 's/^transom_offer \([a-z0-9_]*\) .*/\1/p' dkms.conf)
udev-rules = $(wildcard */*.rules)
udev-directory = $(DESTDIR)/usr/local/lib/udev/rules.d
# Under another root, depmod would still read this system's configuration.
depmod = depmod $(if $(DESTDIR),-b "$(DESTDIR)/" \
	$(foreach directory,etc usr/local/lib lib,-C "$(DESTDIR)/$(directory)/depmod.d")) $(release)

.PHONY: modules install uninstall clean help kernel-headers may-install

modules: kernel-headers ## Build the modules for the running kernel, or for KVER= or KDIR=
	+$(kbuild) modules

# kbuild skips depmod when the headers come without System.map, as Debian's do.
install: kernel-headers may-install ## Install the modules under updates/ and run depmod
	+$(kbuild) INSTALL_MOD_PATH=$(DESTDIR) INSTALL_MOD_DIR=updates DEPMOD=true modules_install
	$(if $(udev-rules),install -D -m 644 -t "$(udev-directory)" $(udev-rules))
	make/depmod-override install "$(DESTDIR)"
	$(depmod)

uninstall: kernel-headers may-install ## Undo make install
	rm -f $(foreach name,$(module-names),"$(DESTDIR)/lib/modules/$(release)/updates/$(name).ko"*)
	rm -f $(addprefix "$(udev-directory)"/,$(notdir $(udev-rules)))
	make/depmod-override remove "$(DESTDIR)"
	$(depmod)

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

may-install:
	@test -n "$(DESTDIR)" || test "$$(id -u)" = 0 || \
		{ echo "make $(MAKECMDGOALS) needs root, or DESTDIR= to install elsewhere." >&2; exit 1; }

include $(sort $(wildcard make/targets/*.mk))
