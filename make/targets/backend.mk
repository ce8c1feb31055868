# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# The programs for dom0, and their variant for the tests.

PREFIX ?= /usr/local
BACKEND_DIR ?= $(BUILD)/backend
BACKEND_FLAGS ?= -O2
PKG_CONFIG ?= pkg-config

backend-libraries := xenstore xenevtchn xengnttab pixman-1 libpng libjpeg xkbcommon libudev
backend-vnc-libraries := libvncserver gnutls libseccomp pixman-1
backend-headers := libdrm nlohmann_json
backend-packages := libxen-dev libpixman-1-dev libpng-dev libvncserver-dev libdrm-dev \
	libgnutls28-dev libseccomp-dev nlohmann-json3-dev libxkbcommon-dev libudev-dev libyuv-dev

backend-objects = $(patsubst %.cpp,$(BACKEND_DIR)/%.o,$(sort $(wildcard $(1))))
backend-parts = $(call backend-objects,$(patsubst %,backend/%/*.cpp,$(1)))
backend-shared := $(call backend-parts,base pixels xen commands display keyboard input viewer vnc camera)
backend-main := $(call backend-objects,backend/main.cpp)
backend-vnc := $(call backend-parts,base pixels sandbox vnc-server)
backend-test := $(call backend-objects,tests/backends/*.cpp)

backend-modules = $(backend-libraries) $(backend-vnc-libraries) $(backend-headers)
backend-cflags = -std=c++20 -I. \
	$(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --cflags $(backend-modules)))

# libyuv has no file for pkg-config.
define backend-link
@echo "  LD      $@"
@$(CXX) $(BACKEND_FLAGS) $(LDFLAGS) -pthread -Wl,--as-needed -o $@ $^ \
	$(shell $(PKG_CONFIG) --libs $(1)) -lyuv
endef

.PHONY: backend test-backend install-backend install-test-backend backend-dependencies

backend: $(BACKEND_DIR)/transom $(BACKEND_DIR)/transom-vnc ## Build transom, the program for dom0
test-backend: $(BACKEND_DIR)/transom-test-backend

install-backend: backend ## Install transom, its man page and its systemd unit under PREFIX=
	@mkdir -p $(DESTDIR)$(PREFIX) 2>/dev/null; test -w $(DESTDIR)$(PREFIX) || \
		{ echo "make install-backend needs root, or DESTDIR= to install elsewhere." >&2; exit 1; }
	install -D -t $(DESTDIR)$(PREFIX)/sbin $(BACKEND_DIR)/transom
	install -D -t $(DESTDIR)$(PREFIX)/libexec/transom $(BACKEND_DIR)/transom-vnc
	install -D -m 644 -t $(DESTDIR)$(PREFIX)/share/man/man8 backend/transom.8
	install -D -m 644 backend/modprobe.conf $(DESTDIR)$(PREFIX)/lib/modprobe.d/transom.conf
	sed 's|@PREFIX@|$(PREFIX)|' backend/transom.service.in >$(BACKEND_DIR)/transom.service
	install -D -m 644 -t $(DESTDIR)$(PREFIX)/lib/systemd/system $(BACKEND_DIR)/transom.service

# For the lab's machines only.
install-test-backend: test-backend
	install -D -t $(DESTDIR)$(PREFIX)/sbin $(BACKEND_DIR)/transom-test-backend

backend-dependencies:
	@$(PKG_CONFIG) --print-errors --short-errors --exists $(backend-modules) || \
		{ echo "On Debian: apt install g++ pkgconf $(backend-packages)" >&2; exit 1; }

$(BACKEND_DIR)/%.o: %.cpp | backend-dependencies
	@mkdir -p $(@D)
	@echo "  CXX     $@"
	@$(CXX) $(backend-cflags) -Wall -Wextra -MMD -MP $(BACKEND_FLAGS) $(CPPFLAGS) $(CXXFLAGS) \
		-c -o $@ $<

$(BACKEND_DIR)/transom: $(backend-main) $(backend-shared)
	$(call backend-link,$(backend-libraries))

$(BACKEND_DIR)/transom-vnc: $(backend-vnc)
	$(call backend-link,$(backend-vnc-libraries))

$(BACKEND_DIR)/transom-test-backend: $(backend-test) $(backend-shared)
	$(call backend-link,$(backend-libraries))

-include $(patsubst %.o,%.d,$(backend-main) $(backend-shared) $(backend-vnc) $(backend-test))
