# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The kernels that machines boot and modules are built for."""

import dataclasses
import lzma
import re
import shutil
import struct
import subprocess
from collections.abc import Callable
from pathlib import Path

from . import arm64
from .host import LAB, LabError, cached, call, words_in
from .own_kernels import CHECKING, OwnKernel
from .root import Root, base_root


@dataclasses.dataclass(frozen=True)
class Kernel:
    name: str
    release: str
    image: Path
    modules: Path  # holds kernel/ and modules.order
    toolchain: Root
    headers: Path  # as the toolchain sees it
    make_flags: tuple[str, ...] = ()
    command_line: str = ""
    tool_prefix: str = ""
    has_kunit: bool = False
    userland: Root | None = None  # of another architecture; otherwise the lab's root serves
    has_kasan: bool = False
    is_minimal: bool = False  # it has only the drivers that own_kernels/ lists

    @classmethod
    def installed_in(cls, root: Root, name: str, flavour: str = "amd64") -> "Kernel":
        release = sorted(root.path.glob(f"boot/vmlinuz-*-{flavour}"))[-1].name.split("-", 1)[1]
        return cls(name, release, root.path / f"boot/vmlinuz-{release}",
                   root.path / f"usr/lib/modules/{release}", root,
                   Path(f"/usr/src/linux-headers-{release}"))

    @classmethod
    def built(cls, own: OwnKernel) -> "Kernel":
        """It is optimised for size, which compiles sooner, but our modules are built as ever."""
        release = own.build(find_kernel().sources())
        return cls(own.name, release, own.objects / own.image, own.tree / "lib/modules" / release,
                   own.toolchain, own.objects, ("KCFLAGS=-O2",), has_kunit=True, is_minimal=True)

    @classmethod
    def debian_arm64(cls, flavour: str) -> "Kernel":
        arm64.unpack_kernel(flavour)
        return cls.installed_in(arm64.TOOLCHAIN, flavour, flavour).on_arm64()

    def on_arm64(self) -> "Kernel":
        call([LAB / "prepare-host", "qemu-system-arm"])
        return dataclasses.replace(self, userland=arm64.USERLAND.prepare(),
                                   tool_prefix=arm64.TOOL_PREFIX,
                                   make_flags=(*self.make_flags, *arm64.KBUILD_FLAGS))

    @property
    def identity(self) -> tuple[str, int]:
        return self.release, self.image.stat().st_mtime_ns

    @property
    def source_package(self) -> str:
        return "linux-source-" + ".".join(re.findall(r"\d+", self.release)[:2])

    def sources(self, *paths: str) -> Path:
        """These files and directories of the kernel's source package, or all of it."""
        return cached(self.source_package, [self.release, paths],
                      lambda directory: self.unpack_sources(directory, *paths))

    def unpack_sources(self, directory: Path, *paths: str) -> None:
        package = self.source_package
        self.toolchain.run(["apt-get", "-q", "update"])
        self.toolchain.run(["apt-get", "-q", "download", package], cwd=directory)
        members = " ".join(f"{package}/{path}" for path in paths)
        call(["nice", "bash", "-o", "pipefail", "-c",
              f"dpkg-deb --fsys-tarfile *.deb | tar -xO ./usr/src/{package}.tar.xz | "
              f"tar -xJ --strip-components=1 {members} && rm *.deb"], cwd=directory)

    def tools(self) -> Path:
        return self.sources("lib/kunit", "include/kunit", "scripts")

    def stock_modules(self) -> Path:
        """The modules of modules.txt, unpacked and indexed."""
        names = words_in(LAB / "modules.txt")

        def make(directory: Path) -> None:
            tree = directory / "lib/modules" / self.release
            (tree / "kernel").mkdir(parents=True)
            for file in self._with_dependencies(names):
                contents = (self.modules / file).read_bytes()
                (tree / "kernel" / Path(file).name.removesuffix(".xz")).write_bytes(
                    lzma.decompress(contents) if file.endswith(".xz") else contents)
            self.index_modules(directory)

        return cached("stock-modules", [self.identity, names], make) / "lib/modules" / self.release

    def index_modules(self, base: Path) -> None:
        for name in ("modules.order", "modules.builtin", "modules.builtin.modinfo"):
            shutil.copy(self.modules / name, base / "lib/modules" / self.release)
        call(["depmod", "-b", base, self.release])

    def initramfs(self, root: Root) -> Path:
        stock = self.stock_modules()
        scripts = sorted(file for file in (LAB / "inside").iterdir() if file.is_file())

        def make(directory: Path) -> None:
            tree = directory / "tree"
            shutil.copytree(stock, tree / "lab/stock" / self.release)
            for script in scripts:
                shutil.copy(script, tree / "lab")
            (tree / "lab/init").rename(tree / "init")
            (tree / "bin").mkdir()
            shutil.copy(root.path / "usr/bin/busybox", tree / "bin")
            call(["cpio", "--quiet", "-o", "-H", "newc", "-O", directory / "initramfs"], cwd=tree,
                 input=call(["find", "."], cwd=tree))
            shutil.rmtree(tree)

        return cached("initramfs", [str(stock), root.name, *scripts], make) / "initramfs"

    def elf(self) -> Path:
        """The kernel unpacked on the host, which saves an emulated processor many seconds."""
        def make(directory: Path) -> None:
            image = self.image.read_bytes()
            offset, length = struct.unpack_from("<II", image, 0x248)
            start = (image[0x1f1] + 1) * 512 + offset
            payload = image[start:start + length - 4]
            unpacker = "xz" if payload.startswith(b"\xfd7zXZ") else "zstd"
            with open(directory / "vmlinux", "wb") as file:
                subprocess.run([unpacker, "-dc"], input=payload, stdout=file, check=True)

        return cached("vmlinux", [self.identity], make) / "vmlinux"

    def _with_dependencies(self, names: list[str]) -> set[str]:
        """A name that this kernel has built in, or lacks, adds nothing."""
        files = set()
        for line in (self.modules / "modules.dep").read_text().splitlines():
            module, _, needs = line.partition(":")
            if Path(module).name.split(".")[0] in names:
                files |= {module, *needs.split()}
        return files


DEFAULT_KERNEL = "6.12"

_COMPILERS = ("g++", "make", "ccache", "sparse", "tiny-initramfs", "python3-minimal")
_AMD64 = ("linux-image-amd64", "linux-headers-amd64")
BOOKWORM = Root("bookworm", "bookworm", (*_COMPILERS, *_AMD64))
BACKPORTS = Root("trixie-backports", "trixie",
                 (*_COMPILERS, *(f"{name}/trixie-backports" for name in _AMD64)),
                 extra_suites=("trixie-backports",))

KERNELS: dict[str, Callable[[], Kernel]] = {
    "checking": lambda: dataclasses.replace(Kernel.built(CHECKING), has_kasan=True,
                                            command_line="kasan_multi_shot"),
    "6.12": lambda: Kernel.installed_in(base_root(), "6.12"),
    "6.1": lambda: Kernel.installed_in(BOOKWORM.prepare(), "6.1"),
    "backports": lambda: Kernel.installed_in(BACKPORTS.prepare(), "backports"),
    "arm64": lambda: Kernel.debian_arm64("arm64"),
    "arm64-16k": lambda: Kernel.debian_arm64("arm64-16k"),
    "arm64-64k": lambda: Kernel.built(arm64.KERNEL_64K).on_arm64(),
}
_found: dict[str, Kernel] = {}


def find_kernel(name: str = DEFAULT_KERNEL) -> Kernel:
    if name not in KERNELS:
        raise LabError(f"no kernel is called {name}; choose from {', '.join(KERNELS)}")
    if name not in _found:
        _found[name] = KERNELS[name]()
    return _found[name]
