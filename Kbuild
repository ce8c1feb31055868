# SPDX-License-Identifier: GPL-2.0-only OR MIT

# The objects of one component of the core: $(call core,compose)
core = $(patsubst $(src)/%.cpp,%.o,$(sort $(wildcard $(src)/core-cxx/$(1)/*.cpp)))

ccflags-y += -I$(src) -I$(obj)

# Each directory adds its module if the kernel has what that module needs.
include $(sort $(wildcard $(src)/*/module.mk $(src)/core-cxx/*/flags.mk))

transom-objects := $(foreach module,$(obj-m) $(obj-y),$($(module:.o=-y)))

include $(src)/make/cxx.mk
include $(src)/make/probes.mk
