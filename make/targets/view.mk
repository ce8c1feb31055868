# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# The programs behind `transom view`. They stand apart, so that a host without a screen needs none of
# their libraries.

view-media := kms window
view-kms-libraries := libdrm libinput libudev libseccomp pixman-1
view-window-libraries := gtk+-3.0 pixman-1
view-packages := libdrm-dev libinput-dev libgtk-3-dev

view-shared := $(call backend-parts,base pixels view) $(call backend-objects,backend/commands/control.cpp)
view-kms := $(call backend-parts,view-kms)
view-window := $(call backend-parts,view-window)
view-programs := $(view-media:%=$(BACKEND_DIR)/transom-view-%)

.PHONY: view install-view view-dependencies

view: $(view-programs) ## Build what `transom view` runs, for windows and monitors

install-view: view ## Install that, and its systemd unit, under PREFIX=
	install -D -t $(DESTDIR)$(PREFIX)/libexec/transom $(view-programs)
	sed 's|@PREFIX@|$(PREFIX)|' backend/transom-view@.service.in >$(BACKEND_DIR)/transom-view@.service
	install -D -m 644 -t $(DESTDIR)$(PREFIX)/lib/systemd/system $(BACKEND_DIR)/transom-view@.service

view-dependencies:
	@$(PKG_CONFIG) --print-errors --short-errors --exists $(view-kms-libraries) $(view-window-libraries) || \
		{ echo "On Debian: apt install $(view-packages)" >&2; exit 1; }

$(view-kms) $(view-window): | view-dependencies
$(view-kms): private backend-modules = $(view-kms-libraries)
$(view-window): private backend-modules = $(view-window-libraries)

$(BACKEND_DIR)/transom-view-kms: $(view-kms) $(view-shared) $(call backend-parts,sandbox)
	$(call backend-link,$(view-kms-libraries))

$(BACKEND_DIR)/transom-view-window: $(view-window) $(view-shared)
	$(call backend-link,$(view-window-libraries))

-include $(patsubst %.o,%.d,$(view-shared) $(view-kms) $(view-window))
