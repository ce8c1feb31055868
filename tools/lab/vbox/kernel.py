# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Debian's kernel source, built small: its own build takes the interpreter 8 minutes to boot."""

import functools
import re
from collections.abc import Sequence
from pathlib import Path

from ..build import MAKE
from ..host import CHECKOUT, LAB, Command, LabError, cached, call
from ..kernel import Kernel, find_kernel
from ..root import SOURCE, Root

CONFIG = LAB / "vbox" / "kernel.config"
HOST_PACKAGES = ["g++", "make", "flex", "bison", "bc", "lz4", "libelf-dev",
                 "xorriso", "isolinux", "syslinux-common"]

# Before this option there was no way to leave its feature out.
RECENT_OPTIONS = {"CONFIG_FB_DEVICE=y"}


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


def _build(base: Kernel, directory: Path) -> None:
    source = directory / "linux"
    source.mkdir()
    base.unpack_sources(source)

    make = ["env", "-u", "MAKEFLAGS", "nice", *MAKE]
    call([*make, "tinyconfig"], cwd=source)
    call(["scripts/kconfig/merge_config.sh", "-m", ".config", CONFIG], cwd=source)
    call([*make, "olddefconfig"], cwd=source)
    chosen = {*(source / ".config").read_text().splitlines(), *RECENT_OPTIONS}
    if lost := [line for line in _options() if line.startswith("CONFIG_") and line not in chosen]:
        raise LabError(f"{base.source_package} does not take {', '.join(lost)}")
    call([*make, "bzImage", "modules"], cwd=source)
    call([*make, f"INSTALL_MOD_PATH={directory}", "modules_install"], cwd=source)


@functools.cache
def small_kernel(name: str) -> Kernel:
    base = find_kernel(name)
    if base.userland or base.is_minimal:
        raise LabError(f"VirtualBox cannot run the {name} kernel")
    call([LAB / "prepare-host", *HOST_PACKAGES])
    directory = cached("vbox-kernel", [base.source_package, _options()],
                       functools.partial(_build, base))
    source = directory / "linux"
    release = (source / "include/config/kernel.release").read_text().strip()
    return SmallKernel(f"vbox-{name}", release, source / "arch/x86/boot/bzImage",
                       directory / "lib/modules" / release, HostToolchain("host", "", ()), source)
