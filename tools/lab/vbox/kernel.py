# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A kernel small enough for the interpreter, where Debian's takes eight minutes to boot."""

import functools
import re
import shutil
from collections.abc import Sequence
from pathlib import Path

from ..build import MAKE, kbuild
from ..host import BUILD, CHECKOUT, LAB, Command, LabError, cached, call
from ..kernel import Kernel
from ..root import SOURCE, Root

SOURCE_PACKAGE = "linux-source-6.12"
CONFIG = LAB / "vbox" / "kernel.config"
HOST_PACKAGES = ["g++", "make", "flex", "bison", "bc", "lz4", "libelf-dev",
                 "xorriso", "isolinux", "syslinux-common"]


class HostToolchain(Root):
    """The host's own compilers, in the place of a root's."""

    def command(self, command: Command, cwd: Path = CHECKOUT,
                shares: Sequence[Path] = ()) -> list[str]:
        words = (re.sub(f"(^|(?<==)){SOURCE}/", lambda _: f"{CHECKOUT}/", str(word))
                 for word in command)
        return ["env", "-u", "MAKEFLAGS", "-C", str(cwd), *words]


class SmallKernel(Kernel):
    def _with_dependencies(self, names: list[str]) -> set[str]:
        """It has only the modules that tests need."""
        return {str(file.relative_to(self.modules)) for file in self.modules.rglob("*.ko")}


def _options() -> list[str]:
    return [line for line in CONFIG.read_text().splitlines() if "CONFIG_" in line]


def _build(directory: Path) -> None:
    source = directory / "linux"
    source.mkdir()
    call(["apt-get", "download", SOURCE_PACKAGE], cwd=directory)
    call(["sh", "-c", f"dpkg-deb --fsys-tarfile {SOURCE_PACKAGE}_*.deb |"
          f"tar -xO ./usr/src/{SOURCE_PACKAGE}.tar.xz | tar -xJ --strip-components=1 -C linux &&"
          f"rm {SOURCE_PACKAGE}_*.deb"], cwd=directory)

    make = ["env", "-u", "MAKEFLAGS", "nice", *MAKE]
    call([*make, "tinyconfig"], cwd=source)
    call(["scripts/kconfig/merge_config.sh", "-m", ".config", CONFIG], cwd=source)
    call([*make, "olddefconfig"], cwd=source)
    chosen = (source / ".config").read_text().splitlines()
    if lost := [line for line in _options() if line.startswith("CONFIG_") and line not in chosen]:
        raise LabError(f"{SOURCE_PACKAGE} does not take {', '.join(lost)}")
    call([*make, "bzImage", "modules"], cwd=source)
    call([*make, f"INSTALL_MOD_PATH={directory}", "modules_install"], cwd=source)


@functools.cache
def small_kernel() -> Kernel:
    call([LAB / "prepare-host", *HOST_PACKAGES])
    directory = cached("vbox-kernel", [SOURCE_PACKAGE, _options()], _build)
    source = directory / "linux"
    release = (source / "include/config/kernel.release").read_text().strip()
    return SmallKernel("vbox", release, source / "arch/x86/boot/bzImage",
                       directory / "lib/modules" / release, HostToolchain("host", "", ()), source)


def build_helper_module(source: Path) -> Path:
    """Builds a directory with a Kbuild file into the module of the same name."""
    tree = BUILD / "vbox" / source.name
    shutil.copytree(source, tree, dirs_exist_ok=True)
    kbuild(small_kernel(), tree)
    return tree / f"{source.name}.ko"
