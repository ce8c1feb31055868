# SPDX-License-Identifier: GPL-2.0-only OR MIT

ifeq ($(CONFIG_X86)$(CONFIG_PCI),yy)
obj-$(transom-kms) += vboxvideo.o
endif
vboxvideo-y := $(addprefix vboxvideo/,driver.o host.o output.o) $(call core,vbox)
