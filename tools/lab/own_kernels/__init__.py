# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Builds kernels that Debian does not ship: its source, with the options of a file here."""

import dataclasses
import os
from pathlib import Path

from ..host import CACHE, LabError, digest, exclusive, progress, words_in
from ..root import Root

HERE = Path(__file__).resolve().parent

BUILD_TOOLS = ("g++", "make", "flex", "bison", "bc", "libelf-dev", "kmod", "zstd", "ccache", "perl")


@dataclasses.dataclass(frozen=True)
class OwnKernel:
    name: str  # also of its options
    toolchain: Root
    image: str  # in the directory of objects
    make_flags: tuple[str, ...]

    @property
    def tree(self) -> Path:
        """Not a cached() entry: a build that was interrupted, or whose options changed, goes on."""
        return CACHE / f"{self.name}-kernel"

    @property
    def objects(self) -> Path:
        return self.tree / "objects"

    def build(self, sources: Path) -> str:
        """Returns the kernel's release."""
        wanted = digest(str(sources), self._options(), self.make_flags, HERE / "Kconfig")
        stamp = self.tree / "built"
        self.toolchain.prepare()
        with exclusive(self.tree.with_suffix(".lock")):
            if not stamp.exists() or stamp.read_text() != wanted:
                with progress(f"building the {self.name} kernel"):
                    self._configure(sources)
                    self._make(sources, Path(self.image).name, "modules")
                    self._make(sources, f"INSTALL_MOD_PATH={self.tree}", "modules_install")
                stamp.write_text(wanted)
        return (self.objects / "include/config/kernel.release").read_text().strip()

    def _options(self) -> list[str]:
        return [f"CONFIG_{word}" + ("" if "=" in word else "=y")
                for name in ("common", self.name) for word in words_in(HERE / f"{name}.txt")]

    def _configure(self, sources: Path) -> None:
        self.objects.mkdir(parents=True, exist_ok=True)
        (self.tree / "Kconfig").write_text("".join((tree / "Kconfig").read_text()
                                                   for tree in (sources, HERE)))
        (self.tree / "wanted.config").write_text("\n".join([*self._options(), ""]))
        self._make(sources, f"KCONFIG_ALLCONFIG={self.tree}/wanted.config", "allnoconfig")
        configured = (self.objects / ".config").read_text().splitlines()
        if dropped := set(self._options()) - set(configured):
            raise LabError(f"the kernel's configuration refused {' '.join(sorted(dropped))}")

    def _make(self, sources: Path, *arguments: str) -> None:
        self.toolchain.run(["CCACHE_DISABLE=1", "make", "-s", f"-j{os.cpu_count()}", "-C", sources,
                            f"O={self.objects}", f"KBUILD_KCONFIG={self.tree}/Kconfig",
                            *self.make_flags, *arguments])


# A PVH guest runs these files before KASAN has its shadow memory, so they must neither be
# instrumented nor call memcmp(), which is.
CHECKING = OwnKernel(
    "checking", Root("checking-toolchain", "trixie", BUILD_TOOLS), "arch/x86/boot/bzImage",
    ("KASAN_SANITIZE_enlighten_pvh.o=n", "CFLAGS_enlighten.o=-minline-all-stringops"))
