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

from . import checking
from .host import CACHE, LAB, LabError, cached, call, exclusive, progress, words_in
from .root import Root, UnpackedRoot, base_root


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

    @classmethod
    def installed_in(cls, root: Root, name: str) -> "Kernel":
        release = sorted(root.path.glob("boot/vmlinuz-*"))[-1].name.removeprefix("vmlinuz-")
        return cls(name, release, root.path / f"boot/vmlinuz-{release}",
                   root.path / f"usr/lib/modules/{release}", root,
                   Path(f"/usr/src/linux-headers-{release}"))

    @classmethod
    def with_checks(cls, base: "Kernel") -> "Kernel":
        """It is optimised for size, which compiles sooner, but our modules are built as ever."""
        release = checking.build(base.sources())
        return cls("checking", release, checking.OBJECTS / "arch/x86/boot/bzImage",
                   checking.TREE / "lib/modules" / release, checking.TOOLCHAIN, checking.OBJECTS,
                   ("KCFLAGS=-O2",), "kasan_multi_shot", has_kunit=True, has_kasan=True)

    @classmethod
    def for_arm64(cls) -> "Kernel":
        with exclusive(CACHE / "arm64-kernel.lock"):
            if not any(ARM64_TOOLCHAIN.prepare().path.glob("usr/lib/modules/*/modules.dep")):
                with progress("unpacking Debian's kernel for arm64"):
                    ARM64_TOOLCHAIN.run(["sh", "-ec", UNPACK_ARM64_KERNEL])
        return dataclasses.replace(
            cls.installed_in(ARM64_TOOLCHAIN, "arm64"), userland=ARM64.prepare(),
            tool_prefix="aarch64-linux-gnu-",
            make_flags=("ARCH=arm64", "CROSS_COMPILE=aarch64-linux-gnu-"))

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
ARM64_TOOLCHAIN = Root(
    "trixie-cross", "trixie",
    ("g++-aarch64-linux-gnu", "make", "ccache", "sparse", "kmod", "python3-minimal",
     "pkgconf:arm64", "libdrm-dev:arm64"),
    options=("--architectures=amd64,arm64",))
# These packages cannot be installed here, because they depend on a native compiler.
UNPACK_ARM64_KERNEL = r"""
    cd /tmp
    apt-get -q update
    version=$(apt-cache depends linux-image-arm64:arm64 |
        sed -n 's/.*Depends: linux-image-\(.*\)-arm64.*/\1/p')
    apt-get -q download linux-image-$version-arm64:arm64 linux-headers-$version-arm64:arm64 \
        linux-headers-$version-common linux-kbuild-$version
    for package in *.deb; do dpkg-deb --extract $package /; done
    depmod $version-arm64
"""
ARM64 = UnpackedRoot(
    "trixie-arm64", "trixie",
    ("base-files", "bash", "dash", "coreutils", "sed", "grep", "tar", "util-linux", "procps",
     "busybox-static", "kmod", "udev", "python3", "libstdc++6", "libdrm2"),
    options=("--variant=extract", "--architectures=arm64",
             '--extract-hook=mkdir -p "$1/usr/lib/modules"'))

KERNELS: dict[str, Callable[[], Kernel]] = {
    "checking": lambda: Kernel.with_checks(find_kernel()),
    "6.12": lambda: Kernel.installed_in(base_root(), "6.12"),
    "6.1": lambda: Kernel.installed_in(BOOKWORM.prepare(), "6.1"),
    "backports": lambda: Kernel.installed_in(BACKPORTS.prepare(), "backports"),
    "arm64": Kernel.for_arm64,
}
_found: dict[str, Kernel] = {}


def find_kernel(name: str = DEFAULT_KERNEL) -> Kernel:
    if name not in KERNELS:
        raise LabError(f"no kernel is called {name}; choose from {', '.join(KERNELS)}")
    if name not in _found:
        _found[name] = KERNELS[name]()
    return _found[name]
