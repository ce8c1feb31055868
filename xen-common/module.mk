# SPDX-License-Identifier: GPL-2.0-only OR MIT

ifdef CONFIG_XEN_XENBUS_FRONTEND
obj-m += transom_xen.o
endif
transom_xen-y := $(addprefix xen-common/, \
		buffer.o channel.o driver.o grants.o handshake.o link.o mapping.o module.o \
		nodes.o service.o store.o trace.o workarounds.o) \
	$(call core,xen)
