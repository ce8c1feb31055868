# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# The program for dom0, and its variant for the tests.

PREFIX ?= /usr/local
BACKEND_DIR ?= $(BUILD)/backend
BACKEND_FLAGS ?= -O2
PKG_CONFIG ?= pkg-config

backend-libraries := xenstore xenevtchn xengnttab pixman-1 libpng
backend-objects = $(patsubst %.cpp,$(BACKEND_DIR)/%.o,$(sort $(wildcard $(1))))
backend-shared := $(call backend-objects,$(foreach part,base xen commands display input vnc camera, \
	tools/backend/$(part)/*.cpp))
backend-main := $(call backend-objects,tools/backend/main.cpp)
backend-test := $(call backend-objects,tests/backends/*.cpp)

backend-cflags = -std=c++20 -I. $(patsubst -I%,-isystem %, \
	$(shell $(PKG_CONFIG) --cflags $(backend-libraries) libdrm))
backend-link = $(CXX) $(BACKEND_FLAGS) $(LDFLAGS) -Wl,--as-needed -o $@ $^ \
	$(shell $(PKG_CONFIG) --libs $(1))

.PHONY: backend test-backend install-backend
backend: $(BACKEND_DIR)/transom ## Build transom, the program for dom0
test-backend: $(BACKEND_DIR)/transom-test-backend

$(BACKEND_DIR)/%.o: %.cpp
	@mkdir -p $(@D)
	@echo "  CXX     $@"
	@$(CXX) $(backend-cflags) -Wall -Wextra -MMD -MP $(BACKEND_FLAGS) $(CPPFLAGS) $(CXXFLAGS) \
		-c -o $@ $<

$(BACKEND_DIR)/transom: $(backend-main) $(backend-shared)
	@echo "  LD      $@"
	@$(call backend-link,$(backend-libraries))

$(BACKEND_DIR)/transom-test-backend: $(backend-test) $(backend-shared)
	@echo "  LD      $@"
	@$(call backend-link,$(backend-libraries))

-include $(patsubst %.o,%.d,$(backend-main) $(backend-shared) $(backend-test))
