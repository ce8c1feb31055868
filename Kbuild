# SPDX-License-Identifier: GPL-2.0-only OR MIT

# Cleaning reads no configuration, and needs none of these.
ifdef CONFIG_CC_VERSION_TEXT
ifeq ($(shell test $(VERSION)$(shell printf %03d $(PATCHLEVEL)) -ge 6001 || echo old),old)
$(error Transom needs Linux 6.1 or later, and this is $(VERSION).$(PATCHLEVEL))
endif
ifeq ($(wildcard $(srctree)/include/linux/cleanup.h),)
$(error Transom needs linux/cleanup.h, which came with Linux 6.5 and with updates to 6.1)
endif
ifneq ($(shell $(CC) -x c++ -std=c++20 -E -include version /dev/null >/dev/null 2>&1 || echo no),)
$(error Transom needs C++20 from the kernel's compiler, $(CC): install the matching g++)
endif
endif

# The objects of one component of the core: $(call core,compose)
core = $(patsubst $(src)/%.cpp,%.o,$(sort $(wildcard $(src)/core-cxx/$(1)/*.cpp)))

ccflags-y += -I$(src) -I$(obj)

# Each directory adds its module if the kernel has what that module needs.
include $(sort $(wildcard $(src)/*/module.mk $(src)/core-cxx/*/flags.mk))

transom-objects := $(foreach module,$(obj-m) $(obj-y),$($(module:.o=-y)))

include $(src)/make/cxx.mk
include $(src)/make/probes.mk
