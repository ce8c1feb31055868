# SPDX-License-Identifier: GPL-2.0-only OR MIT

ifeq ($(CONFIG_X86)$(CONFIG_PCI),yy)
obj-$(transom-kms) += vboxvideo.o
endif
vboxvideo-y := $(addprefix vboxvideo/,adapter.o core_ops.o debugfs.o driver.o irq.o output.o) \
	$(call core,vbox)
