# SPDX-License-Identifier: GPL-2.0-only OR MIT

.PHONY: deb
deb: ## Build transom-dkms and transom-backend in build/deb
	@command -v dpkg-buildpackage >/dev/null || \
		{ echo "make deb needs Debian, with: apt install build-essential" >&2; exit 1; }
	@dpkg-checkbuilddeps || { echo "To install them: apt build-dep ./" >&2; exit 1; }
	rm -rf $(BUILD)/deb
	mkdir -p $(BUILD)/deb/transom
	tar -c --exclude-vcs --exclude=./build --exclude=./$(BUILD) . | tar -xC $(BUILD)/deb/transom
	cd $(BUILD)/deb/transom && env -u MAKEFLAGS -u BUILD dpkg-buildpackage --build=binary --no-sign
	rm -rf $(BUILD)/deb/transom
	@ls $(BUILD)/deb/*.deb
