# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Xen with no more than a desktop needs, for the shortest way from nothing to a picture."""

import concurrent.futures
import dataclasses
import re
from collections.abc import Sequence
from pathlib import Path

from .build import MAKE, pack, pack_products, staging
from .host import BUILD, CHECKOUT, exclusive, progress, source_of
from .root import base_root, inside
from .setup import Setup
from .xen import COARSE_TIMERS, Guest, Xen

DISPLAY_MODULES = ("drm-common", "drm-writeback", "xen-common", "drm-xen-front")

BACKEND_BUILD = BUILD / "minimal"
BACKEND_FLAGS = "-O0"


class MinimalXen(Xen):
    """It has no tests' packages, clients or backends, and it boots while the build runs."""

    def __init__(self, setup: Setup = Setup()) -> None:
        super().__init__(dataclasses.replace(setup, parts=DISPLAY_MODULES))
        self.ensure_snapshot()
        self._guest_products = self._modules.result()
        self._dom0_products = self._backend.result()

    def _build(self) -> Path:
        builder = concurrent.futures.ThreadPoolExecutor(1)
        self._modules = builder.submit(pack_products, self.setup.parts, self.kernel)
        self._backend = builder.submit(_pack_unoptimised_backend)
        return base_root().image()

    def _snapshot_inputs(self) -> list[object]:
        return [*super()._snapshot_inputs(), source_of(Xen._create), COARSE_TIMERS]

    def _create(self, guest: Guest, type: str, config: Sequence[str], megabytes: int, vcpus: int,
                command_line: str) -> None:
        super()._create(guest, type, config, megabytes, 1, f"{COARSE_TIMERS} {command_line}")


def _pack_unoptimised_backend() -> bytes:
    with exclusive(BACKEND_BUILD / "lock"), progress("building the backend"), staging() as stage:
        base_root().run([*MAKE, f"BUILD={inside(BACKEND_BUILD)}", f"BACKEND_FLAGS={BACKEND_FLAGS}",
                         f"CPPFLAGS=-Winvalid-pch -include {inside(_precompile_headers())}",
                         "CCACHE_DISABLE=1", f"DESTDIR={inside(stage)}", "install-backend"])
        return pack(stage)


def _precompile_headers() -> Path:
    """Parsing the standard library's headers is most of the work of compiling each file."""
    names = {name for file in CHECKOUT.glob("backend/**/*.[ch]pp")
             for name in re.findall(r"^#include <(\w+)>", file.read_text(), re.MULTILINE)}
    text = "".join(f"#include <{name}>\n" for name in sorted(names))
    header = BACKEND_BUILD / "standard.hpp"
    compiled = header.with_suffix(".hpp.gch")
    if not compiled.exists() or header.read_text() != text:
        compiled.unlink(missing_ok=True)
        header.write_text(text)
        base_root().run(["CCACHE_DISABLE=1", "g++", "-std=c++20", BACKEND_FLAGS, inside(header)])
    return header
