# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# Builds tests/clients/NAME/*.cpp into build/lab/bin/NAME, or build/lab/static/NAME, with libdrm
# and whatever it uses of tests/clients/common/. NAME/client.mk may set NAME-packages (for
# pkg-config), NAME-libraries and NAME-sources (from elsewhere in the tree).

out := build/lab
PKG_CONFIG := pkg-config
clients := $(filter-out common,$(notdir $(patsubst %/,%,$(wildcard tests/clients/*/))))
include $(wildcard tests/clients/*/client.mk)

objects = $(patsubst %.cpp,$(out)/clients/%.o,$(wildcard tests/clients/$(1)/*.cpp) $($(1)-sources))
packages = libdrm $($(1)-packages)
includes = $(shell $(PKG_CONFIG) --cflags $(call packages,$(notdir $(@D))))

$(out)/clients/%.o: %.cpp
	@mkdir -p $(@D)
	$(CXX) -std=c++20 -O2 -Wall -Wextra -Werror -I. $(includes:-I%=-isystem %) -MMD -MP -c -o $@ $<

$(out)/clients/common.a: $(call objects,common)
	@mkdir -p $(@D)
	rm -f $@ && $(AR) rcs $@ $^

$(out)/static/%: static := --static

define link
$(out)/bin/$(1) $(out)/static/$(1): $(call objects,$(1)) $(out)/clients/common.a
	@mkdir -p $$(@D)
	$$(CXX) $$(static) -pthread -o $$@ $$^ \
		$$(shell $(PKG_CONFIG) --libs $$(static) $(call packages,$(1))) $($(1)-libraries)
endef
$(foreach client,$(clients),$(eval $(call link,$(client))))

-include $(patsubst %.o,%.d,$(foreach client,common $(clients),$(call objects,$(client))))
