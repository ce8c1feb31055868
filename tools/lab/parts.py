# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The parts of `make test-full`. Each is meant to take under an hour on two cores."""

import dataclasses
from collections.abc import Sequence

from .kernel import DEFAULT_KERNEL


@dataclasses.dataclass(frozen=True)
class Part:
    marks: str  # for pytest's -m
    areas: Sequence[str] = ()  # in tests/system; all if it is empty
    without: Sequence[str] = ()
    names: str = ""  # for pytest's -k
    kernel: str = DEFAULT_KERNEL
    lint: bool = False  # all linters on the default kernel, and otherwise W=1 and sparse
    make_targets: Sequence[str] = ()

    @property
    def pytest_arguments(self) -> list[str]:
        return ["-m", self.marks, "-k", self.names,
                *(f"tests/system/{area}" for area in self.areas),
                *(f"--ignore=tests/system/{area}" for area in self.without)]


QUICK = Part("not full", lint=True, make_targets=["test-core"])

_OWN_PART = {"desktops": ["desktops"], "packages": ["packages", "released"],
             "backend": ["backend", "view"], "camera": ["camera"]}
_OTHER_KERNELS = "not full and (plain or xen or vbox)"
_CHECKING = "hostile or not full"
_DISPLAY_SWEEPS = "harden/test_display_allocations.py"
# The others need programs or modules that only the x86 machines have.
_ARM64_PLAIN = ["kunit", "kms"]
_ARM64_XEN = ["backend", "camera", "display", "xenbus"]

PARTS = {
    "quick": QUICK,
    "slow": Part("full", without=[area for areas in _OWN_PART.values() for area in areas],
                 make_targets=["mutations"]),
    **{name: Part("full", areas) for name, areas in _OWN_PART.items()},
    **{name: Part(_OTHER_KERNELS, kernel=name, lint=True) for name in ("6.1", "backports")},
    "arm64": Part("not full and plain", _ARM64_PLAIN, kernel="arm64", lint=True),
    "arm64-xen": Part("not full and xen", _ARM64_XEN, kernel="arm64"),
    "arm64-16k": Part("not full and plain", _ARM64_PLAIN, kernel="arm64-16k", lint=True),
    "arm64-64k": Part("not full and xen", ["camera", "display"], kernel="arm64-64k"),
    "checking": Part(f"({_CHECKING}) and plain", kernel="checking"),
    "checking-xen": Part(f"({_CHECKING}) and xen", without=["harden"], kernel="checking"),
    "checking-harden": Part(f"({_CHECKING}) and xen", ["harden"], [_DISPLAY_SWEEPS],
                            kernel="checking"),
    **{name: Part(f"({_CHECKING}) and xen", [_DISPLAY_SWEEPS], names=names, kernel="checking")
       for name, names in [("checking-probe", "probing"), ("checking-display", "not probing")]},
}
