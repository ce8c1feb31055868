# SPDX-License-Identifier: GPL-2.0-only OR MIT

deb-architecture = $(if $(DEB_ARCH),-a$(DEB_ARCH))

.PHONY: deb
deb: ## Build the Debian packages in build/deb; DEB_ARCH=arm64 cross-builds them
	@command -v dpkg-buildpackage >/dev/null || \
		{ echo "make deb needs Debian, with: apt install build-essential" >&2; exit 1; }
	@dpkg-checkbuilddeps $(deb-architecture) || \
		{ echo "To install them: apt build-dep $(deb-architecture) ./" >&2; exit 1; }
	rm -rf $(BUILD)/deb
	mkdir -p $(BUILD)/deb/transom
	tar -c --exclude-vcs --exclude=./build --exclude=./$(BUILD) . | tar -xC $(BUILD)/deb/transom
	cd $(BUILD)/deb/transom && env -u MAKEFLAGS -u BUILD \
		dpkg-buildpackage --build=binary --no-sign $(deb-architecture)
	rm -rf $(BUILD)/deb/transom
	@ls $(BUILD)/deb/*.deb
