# SPDX-License-Identifier: GPL-2.0-only OR MIT

ifdef CONFIG_XEN_XENBUS_FRONTEND
obj-m += transom_xen.o
endif
transom_xen-y := $(addprefix xen-common/,module.o link.o channel.o grants.o buffer.o mapping.o) \
	$(call core,xen)
