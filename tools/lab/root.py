# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Debian roots: where the lab compiles and lints, and what its machines boot."""

import dataclasses
import functools
import os
import re
import shutil
from collections.abc import Sequence
from pathlib import Path

from .host import (CACHE, CHECKOUT, LAB, Command, LabError, cached, call, digest, exclusive,
                   progress, words_in)

# Every checkout has the same name inside, so they share one compiler cache.
SOURCE = Path("/src")

# Installing a kernel runs depmod, which would decompress every one of these.
UNUSED_MODULES = ("net/netfilter", "drivers/net", "drivers/scsi", "drivers/iio",
                  "drivers/infiniband", "drivers/hwmon", "drivers/comedi", "sound/soc", "sound/pci",
                  "fs/xfs", "fs/btrfs", "drivers/media/pci", "drivers/media/dvb-frontends",
                  *(f"drivers/gpu/drm/{name}" for name in ("amd", "i915", "xe", "nouveau")))


def inside(path: Path) -> Path:
    """What a path of the host is called in a root."""
    return SOURCE / path.relative_to(CHECKOUT) if path.is_relative_to(CHECKOUT) else path


def debian_mirror() -> str:
    listed = call(["apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian"]).split()
    usable = [uri for uri in listed if uri.startswith("http://")]
    if mirror := os.environ.get("TRANSOM_LAB_MIRROR", usable[0] if usable else ""):
        return mirror
    raise LabError("apt lists no Debian mirror over plain HTTP; run `apt-get update`, or name one "
                   "in TRANSOM_LAB_MIRROR")


@dataclasses.dataclass(frozen=True)
class Root:
    name: str
    suite: str
    packages: tuple[str, ...]
    options: tuple[str, ...] = ()  # for mmdebstrap
    extra_suites: tuple[str, ...] = ()

    @property
    def path(self) -> Path:
        return CACHE / self.name

    def prepare(self) -> "Root":
        """Creates the root or adds what it lacks. Nothing is removed: others may be using it."""
        if self._missing():
            with exclusive(CACHE / f"{self.name}.lock"):
                if not self.path.exists():
                    self._create()
                elif missing := self._missing():
                    self._install(missing)
        return self

    def command(self, command: Command, cwd: Path = CHECKOUT,
                shares: Sequence[Path] = ()) -> list[str]:
        """The command line that runs a command in the root, with the checkout and the cache."""
        binds = [(CHECKOUT, SOURCE), *((path, path) for path in (CHECKOUT, CACHE, *shares))]
        return [str(word) for word in (
            "unshare", "--mount", LAB / "enter", self.path, inside(cwd),
            *(path for bind in binds for path in bind), "--",
            f"CCACHE_DIR={CACHE}/ccache", *command)]

    def run(self, command: Command, cwd: Path = CHECKOUT, shares: Sequence[Path] = ()) -> str:
        """Yields the processor to any machine that is running."""
        return call(["nice", *self.command(command, cwd, shares)],
                    called=" ".join(map(str, command)))

    def image(self) -> Path:
        def make(directory: Path) -> None:
            with exclusive(CACHE / f"{self.name}.lock"):
                call(["mke2fs", "-q", "-t", "ext4", "-O", "^has_journal", "-d", self.path,
                      directory / "root.img", "8G"])

        return cached(f"{self.name}-image", [self._contents()], make) / "root.img"

    @property
    def _status(self) -> Path:
        return self.path / "var/lib/dpkg/status"

    def _contents(self) -> object:
        return self._status

    def _missing(self) -> list[str]:
        status = self._status.read_text() if self._status.exists() else ""
        installed = set(re.findall(r"^Package: (\S+)\n(?:.+\n)*?Status: install ok installed",
                                   status, re.MULTILINE))
        return [name for name in self.packages if re.split("[:/]", name)[0] not in installed]

    def _create(self) -> None:
        unfinished = self.path.with_suffix(".new")
        if any(str(unfinished) in line for line in Path("/proc/mounts").read_text().splitlines()):
            raise LabError(f"something is still mounted under {unfinished}; unmount it")
        shutil.rmtree(unfinished, ignore_errors=True)
        check_dates = call(["apt-config", "dump", "Acquire::Check-Valid-Until"]).strip()
        mirror = debian_mirror()
        with progress(f"installing Debian {self.suite} in {self.path}"):
            call(["unshare", "--mount", "mmdebstrap", "--variant=apt",
                  "--include=" + ",".join(self.packages), "--dpkgopt=force-unsafe-io",
                  *(f"--dpkgopt=path-exclude=/usr/share/{name}/*" for name in ("doc", "locale")),
                  *([f"--aptopt={check_dates}"] if check_dates else []), *self.options,
                  self.suite, unfinished,
                  *(f"deb {mirror} {suite} main" for suite in (self.suite, *self.extra_suites))])
        unfinished.rename(self.path)

    def _install(self, packages: list[str]) -> None:
        apt = ["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qy", "--no-install-recommends"]
        with progress(f"adding {' '.join(packages)} to {self.path}"):
            self.run([*apt, "update"])
            self.run([*apt, "install", *packages])
            self.run([*apt, "clean"])


class UnpackedRoot(Root):
    """For a processor that the host is not: its packages are unpacked, but never configured."""

    @property
    def path(self) -> Path:
        """Nothing can be added later, so other packages make another root."""
        return CACHE / f"{self.name}-{digest(self._contents())}"

    def _contents(self) -> object:
        return self.packages, self.options

    def _missing(self) -> list[str]:
        return [] if self.path.exists() else list(self.packages)


def _debian_13(*lists: str) -> Root:
    packages = tuple(name for file in lists for name in words_in(LAB / file))
    unused = (f"--dpkgopt=path-exclude=/usr/lib/modules/*/kernel/{name}/*"
              for name in UNUSED_MODULES)
    return Root("trixie", "trixie", packages, tuple(unused)).prepare()


@functools.cache
def base_root() -> Root:
    """The lab's root, with at least what builds the product and boots Xen."""
    return _debian_13("packages.txt")


@functools.cache
def lab_root() -> Root:
    """The same root, with the linters and all that the tests need."""
    return _debian_13("packages.txt", "test-packages.txt")
