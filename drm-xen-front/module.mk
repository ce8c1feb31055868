# SPDX-License-Identifier: GPL-2.0-only OR MIT

ifdef CONFIG_XEN_XENBUS_FRONTEND
obj-$(transom-kms) += drm_xen_front.o
endif
drm_xen_front-y := $(addprefix drm-xen-front/, \
	cursor.o driver.o memory.o monitor.o parent.o present.o vga.o) \
	$(call core,display)
