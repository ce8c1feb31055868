# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Builds the checkout's modules and programs, and packs them for a machine."""

import contextlib
import fnmatch
import os
import shutil
import subprocess
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from .host import BUILD, CHECKOUT, call, exclusive, progress
from .kernel import Kernel
from .root import inside, lab_root

MAKE = ["make", "-s", f"-j{os.cpu_count()}"]


def wanted(name: str, parts: Sequence[str]) -> bool:
    included = [part for part in parts if not part.startswith("-")] or ["*"]
    return f"-{name}" not in parts and any(fnmatch.fnmatch(name, part) for part in included)


def mirror_sources(tree: Path, parts: Sequence[str] = ("*",)) -> None:
    """kbuild writes beside the sources, so each kernel gets a copy of them."""
    directories = sorted(file.parent.name for file in CHECKOUT.glob("*/module.mk"))
    left_out = [name for name in directories if not wanted(name, parts)]
    sources = ["*.c", "*.h", "*.cpp", "*.hpp", "*.mk", "Kbuild", "Makefile", "list-cases"]
    generated = ["probed.h", "cases.h", "*.mod.c"]
    tree.mkdir(parents=True, exist_ok=True)
    call(["rsync", "-rp", "--checksum", "--delete", "--include=*/",
          *(f"--filter=hide /{name}/module.mk" for name in left_out),
          *(f"--exclude={name}" for name in generated),
          *(f"--include={name}" for name in sources), "--exclude=*",
          "Kbuild", "Makefile", "make", "core-cxx", *directories, tree], cwd=CHECKOUT)


def kbuild(kernel: Kernel, tree: Path, flags: Sequence[str] = ()) -> str:
    """Builds the modules in a tree and returns the warnings. BTF is slow, and no test needs it."""
    return kernel.toolchain.run([*MAKE, "-C", kernel.headers, f"M={inside(tree)}", "W=1",
                                 "CONFIG_DEBUG_INFO_BTF_MODULES=", *kernel.make_flags, *flags,
                                 "modules"])


@contextlib.contextmanager
def module_tree(kernel: Kernel, parts: Sequence[str], variant: str = "modules") -> Iterator[Path]:
    tree = BUILD / kernel.name / variant
    with exclusive(tree.with_suffix(".lock")), progress(f"building {variant} for {kernel.release}"):
        mirror_sources(tree, parts)
        yield tree


def build_modules(kernel: Kernel, parts: Sequence[str] = ("*",), flags: Sequence[str] = (),
                  variant: str = "modules") -> list[Path]:
    with module_tree(kernel, parts, variant) as tree:
        print(kbuild(kernel, tree, flags), end="")
        return [tree / Path(line).with_suffix(".ko").name
                for line in (tree / "modules.order").read_text().split()]


def build_helper_module(kernel: Kernel, source: Path) -> Path:
    """Builds a directory with a Kbuild file into the module of the same name."""
    tree = BUILD / kernel.name / source.name
    shutil.copytree(source, tree, dirs_exist_ok=True)
    kbuild(kernel, tree)
    return tree / f"{source.name}.ko"


def _make_programs(kernel: Kernel | None, arguments: Callable[[Path], list[str | Path]]) -> Path:
    """Runs make for the processor that a kernel runs on, and gives the directory for that."""
    root, prefix, out = lab_root(), "", BUILD.relative_to(CHECKOUT)
    if kernel and kernel.userland:
        root, prefix, out = kernel.toolchain, kernel.tool_prefix, out / "aarch64"
    root.run([*MAKE, f"CXX={prefix}g++", f"PKG_CONFIG={prefix}pkg-config", *arguments(out)])
    return CHECKOUT / out


def build_clients(names: Sequence[str], static: bool = False,
                  kernel: Kernel | None = None) -> list[Path]:
    """Builds tests/clients/NAME/*.cpp into a program for each name."""
    if not names:
        return []
    programs = [Path("static" if static else "bin") / name for name in names]
    with exclusive(BUILD / "clients.lock"), progress("building the test clients"):
        directory = _make_programs(kernel, lambda out: [
            "-f", "tests/clients/clients.mk", f"out={out}", *(out / each for each in programs)])
    return [directory / program for program in programs]


def install_backend(destination: Path, kernel: Kernel) -> None:
    with exclusive(BUILD / "backend.lock"), progress("building the backend"):
        _make_programs(kernel, lambda out: [f"BUILD={out}", f"DESTDIR={inside(destination)}",
                                            "install-backend", "install-view",
                                            "install-test-backend"])


def client_names(parts: Sequence[str]) -> list[str]:
    names = {file.parent.name for file in CHECKOUT.glob("tests/clients/*/*.cpp")} - {"common"}
    return sorted(name for name in names if wanted(name, parts) or "clients" in parts)


def stage_modules(kernel: Kernel, modules: Sequence[Path], stage: Path) -> None:
    """Lays out our modules under updates/, over the stock ones, as `make install` would."""
    base = stage / "index"
    tree = base / "lib/modules" / kernel.release
    (tree / "updates").mkdir(parents=True)
    for module in modules:
        shutil.copy(module, tree / "updates")
    if modules:
        kernel.toolchain.run([f"{kernel.tool_prefix}strip", "--strip-debug",
                              *map(inside, (tree / "updates").iterdir())])
    (tree / "kernel").symlink_to(kernel.stock_modules() / "kernel")
    kernel.index_modules(base)
    (tree / "kernel").unlink()
    (tree / "kernel").symlink_to(f"/lab/stock/{kernel.release}/kernel")
    (stage / "lab/ours").mkdir(parents=True)
    tree.rename(stage / "lab/ours" / kernel.release)
    shutil.rmtree(base)


@contextlib.contextmanager
def staging() -> Iterator[Path]:
    """A directory that stands for a machine's /."""
    BUILD.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="stage.", dir=BUILD) as stage:
        yield Path(stage)


def pack(stage: Path) -> bytes:
    return subprocess.check_output(["tar", "-c", *sorted(os.listdir(stage))], cwd=stage)


def pack_products(parts: Sequence[str], kernel: Kernel, for_dom0: bool = False) -> bytes:
    """A tar file for a machine's /: the clients, with the modules or else the backend."""
    with staging() as stage:
        programs = stage / "usr/local/bin"
        programs.mkdir(parents=True)
        if not for_dom0:
            stage_modules(kernel, build_modules(kernel, parts), stage)
        elif wanted("backend", parts):
            install_backend(stage, kernel)
        for program in build_clients(client_names(parts), kernel=kernel):
            shutil.copy(program, programs)
        return pack(stage)
