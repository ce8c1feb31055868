# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# transom_kunit.ko, built on request: make TRANSOM_KUNIT=m

TRANSOM_KUNIT ?= $(CONFIG_TRANSOM_KUNIT_TEST)

kunit-sources := $(sort $(wildcard $(src)/kunit/*/*.cpp))
core-objects := $(call core,*)

obj-$(TRANSOM_KUNIT) += transom_kunit.o
transom_kunit-y := kunit/harness/suites.o kunit/harness/kunit_hooks.o \
	$(kunit-sources:$(src)/%.cpp=%.o) $(core-objects:.o=.tested.o)

# kbuild gives an object to one module only, so the suites get a copy of each.
quiet_cmd_copy_tested = COPY    $@
      cmd_copy_tested = cp $< $@

$(obj)/%.tested.o: $(obj)/%.o FORCE
	$(call if_changed,copy_tested)

$(addprefix $(obj)/,$(core-objects)): part-of-module := $(if $(filter y,$(TRANSOM_KUNIT)),,y)
targets += $(core-objects)

filechk_cases = $(CONFIG_SHELL) $(src)/kunit/harness/list-cases $(kunit-sources)

$(obj)/kunit/harness/cases.h: FORCE
	$(call filechk,cases)

$(obj)/kunit/harness/suites.o: $(obj)/kunit/harness/cases.h
clean-files += kunit/harness/cases.h
