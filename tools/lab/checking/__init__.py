# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Builds the checking kernel: Debian's source, with the options of options.txt."""

import os
from pathlib import Path

from ..host import CACHE, LabError, digest, exclusive, progress, words_in
from ..root import Root

HERE = Path(__file__).resolve().parent

# Not a cached() entry: a build that was interrupted, or whose options changed, carries on.
TREE = CACHE / "checking-kernel"
OBJECTS = TREE / "objects"

TOOLCHAIN = Root("checking-toolchain", "trixie",
                 ("g++", "make", "flex", "bison", "bc", "libelf-dev", "kmod", "zstd", "ccache",
                  "perl"))

# A PVH guest runs these files before KASAN has its shadow memory, so they must neither be
# instrumented nor call memcmp(), which is.
EARLY_CODE = ("KASAN_SANITIZE_enlighten_pvh.o=n", "CFLAGS_enlighten.o=-minline-all-stringops")


def build(sources: Path) -> str:
    """Returns the kernel's release."""
    wanted = digest(str(sources), _options(), EARLY_CODE, HERE / "Kconfig")
    stamp = TREE / "built"
    TOOLCHAIN.prepare()
    with exclusive(TREE.with_suffix(".lock")):
        if not stamp.exists() or stamp.read_text() != wanted:
            with progress("building the checking kernel"):
                _configure(sources)
                _make(sources, *EARLY_CODE, "bzImage", "modules")
                _make(sources, f"INSTALL_MOD_PATH={TREE}", "modules_install")
            stamp.write_text(wanted)
    return (OBJECTS / "include/config/kernel.release").read_text().strip()


def _options() -> list[str]:
    return [f"CONFIG_{word}" + ("" if "=" in word else "=y")
            for word in words_in(HERE / "options.txt")]


def _configure(sources: Path) -> None:
    OBJECTS.mkdir(parents=True, exist_ok=True)
    (TREE / "Kconfig").write_text("".join((tree / "Kconfig").read_text()
                                          for tree in (sources, HERE)))
    (TREE / "wanted.config").write_text("\n".join([*_options(), ""]))
    _make(sources, f"KCONFIG_ALLCONFIG={TREE}/wanted.config", "allnoconfig")
    if dropped := set(_options()) - set((OBJECTS / ".config").read_text().splitlines()):
        raise LabError(f"the kernel's configuration refused {' '.join(sorted(dropped))}")


def _make(sources: Path, *arguments: str) -> None:
    TOOLCHAIN.run(["CCACHE_DISABLE=1", "make", "-s", f"-j{os.cpu_count()}", "-C", sources,
                   f"O={OBJECTS}", f"KBUILD_KCONFIG={TREE}/Kconfig", *arguments])
