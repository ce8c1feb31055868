# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""`make deb`, and what the build says about a kernel or a compiler that will not do."""

import dataclasses
import re

import pytest

from tools.lab import BUILD, CHECKOUT, LabError, arm64, find_kernel
from tools.lab.build import kbuild, module_tree
from tools.lab.host import call
from tools.lab.root import inside

PACKAGES = {"transom-dkms", "transom-backend", "transom-view-kms", "transom-view-window"}


@pytest.mark.full
@pytest.mark.parametrize("suite", ["bookworm", "trixie"])
def test_the_packages_build_and_lintian_has_nothing_to_say(build_packages, suite):
    root, directory = build_packages(suite)
    assert PACKAGES <= {file.name.split("_")[0] for file in directory.glob("*.deb")}
    root.run(["lintian", "--allow-root", "--fail-on", "error,warning",
              *directory.glob("*.changes")])
    backend, = directory.glob("transom-backend_*.deb")
    assert not re.search(r"libdrm|libinput|gtk|wayland|libx11-6",
                         call(["dpkg-deb", "--field", backend, "Depends"]))


@pytest.mark.full
def test_the_packages_cross_build_for_arm64():
    root = dataclasses.replace(arm64.TOOLCHAIN, packages=(
        *arm64.TOOLCHAIN.packages, "build-essential", "debhelper", "dh-dkms"))
    directory = BUILD / "aarch64"
    root.prepare().run(["make", "deb", "DEB_ARCH=arm64", f"BUILD={inside(directory)}"])
    built = {file.name.split("_")[0]: file for file in directory.glob("deb/*.deb")}
    assert PACKAGES <= built.keys()
    call(["dpkg-deb", "--extract", built["transom-backend"], directory / "deb/unpacked"])
    program = inside(directory / "deb/unpacked/usr/sbin/transom")
    assert "AArch64" in root.run(["readelf", "-h", program])


def test_dkms_debian_and_the_modules_agree_on_the_version():
    version = re.search(r"\((.*)\)", (CHECKOUT / "debian/changelog").read_text())[1]
    assert f"PACKAGE_VERSION={version}\n" in (CHECKOUT / "dkms.conf").read_text()
    assert f'"transom-{version}"' in (CHECKOUT / "drm-common/version.h").read_text()


@pytest.mark.parametrize("missing", ["NOTHING", "XEN_XENBUS_FRONTEND", "PCI", "VIDEOBUF2_V4L2",
                                     "DRM_GEM_SHMEM_HELPER"])
def test_dkms_expects_the_modules_that_kbuild_makes(tmp_path, missing):
    kernel = find_kernel()
    config = (kernel.toolchain.path / f"boot/config-{kernel.release}").read_text()
    (tmp_path / ".config").write_text(re.sub(f"CONFIG_({missing}|CC_VERSION_TEXT)=.*", "", config))
    (tmp_path / "list.mk").write_text(
        f"include {tmp_path}/.config Kbuild\nlist:\n\t@echo $(obj-m:.o=)\n")
    made = call(["make", "-s", "-f", tmp_path / "list.mk", "src=.", "obj=.", "list"], CHECKOUT)
    expected = call(["bash", "-c", f"kernel_source_dir={tmp_path}; . ./dkms.conf; "
                     "echo ${BUILT_MODULE_NAME[@]}"], CHECKOUT)
    assert sorted(expected.split()) == sorted(made.split())
    assert (len(made.split()) == 7) == (missing == "NOTHING")


@pytest.mark.parametrize("flags, message", [
    (["VERSION=5", "PATCHLEVEL=15"], "Transom needs Linux 6.1 or later, and this is 5.15"),
    (["VERSION=6", "PATCHLEVEL=0"], "Transom needs Linux 6.1 or later, and this is 6.0"),
    (["CC=gcc -nostdinc++"], "install the matching g++"),
])
def test_what_cannot_build_is_refused_with_one_message(flags, message):
    kernel = find_kernel()
    with module_tree(kernel, ["*"]) as tree, pytest.raises(LabError) as refusal:
        kbuild(kernel, tree, flags)
    assert str(refusal.value).count(message) == 1
    assert "error:" not in str(refusal.value)
