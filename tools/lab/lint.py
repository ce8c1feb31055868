# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Runs the linters in the lab's root. A file that passed is left alone until it changes."""

import concurrent.futures
import dataclasses
import functools
import os
import re
import subprocess
from collections.abc import Callable, Sequence
from pathlib import Path

from .build import kbuild, module_tree
from .host import CACHE, CHECKOUT, LabError, call, digest
from .kernel import Kernel, find_kernel
from .kunit import kunit_flags
from .root import UnpackedRoot, inside, lab_root

LICENCE = "SPDX-License-Identifier: GPL-2.0-only OR MIT"
UNLICENSED = re.compile(r"LICENSE|\.(md|png|json)$|^\.gitignore|^debian/(?!rules)")
C_AND_CXX = {".c", ".h", ".cpp", ".hpp"}

INCLUDES = ["-I.", *(f"-isystem/usr/include/{name}" for name in ("libdrm", "pixman-1"))]
LIBRARIES_OF = {Path("backend/view-window"): "gtk+-3.0"}

SID_SPARSE = UnpackedRoot("sid-sparse", "sid", ("sparse",), options=(
    "--variant=extract", "--keyring=/usr/share/keyrings/debian-archive-keyring.gpg"))


@dataclasses.dataclass(frozen=True)
class Job:
    linter: str
    inputs: Sequence[object]
    run: Callable[[], str]  # returns the findings

    def findings(self) -> str:
        passed = CACHE / "lint" / digest(self.linter, *self.inputs)
        if passed.exists():
            return ""
        try:
            found = self.run()
        except LabError as error:
            found = f"{error}\n"
        if not found:
            passed.parent.mkdir(parents=True, exist_ok=True)
            passed.touch()
        return found


def _tool(linter: str, command: Sequence[str], inputs: Sequence[Path]) -> Job:
    def run() -> str:
        done = subprocess.run(["nice", *lab_root().command(command)], stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT, text=True)
        return (done.stdout or f"{' '.join(command)} failed\n") if done.returncode else ""

    return Job(linter, [command, *(CHECKOUT / file for file in inputs)], run)


@functools.cache
def _library_includes(directory: Path) -> list[str]:
    if directory not in LIBRARIES_OF:
        return []
    flags = lab_root().run(["pkg-config", "--cflags-only-I", LIBRARIES_OF[directory]])
    return [f"-isystem{flag.removeprefix('-I')}" for flag in flags.split()]


@functools.cache
def _direct_includes(file: Path) -> list[Path]:
    names = re.findall(r'^#include "(.+)"', (CHECKOUT / file).read_text(), re.MULTILINE)
    return [Path(name) for name in names if (CHECKOUT / name).exists()]


def _with_includes(file: Path) -> list[Path]:
    found = [file]
    for known in found:
        found += [name for name in _direct_includes(known) if name not in found]
    return found


def _file_jobs(file: Path) -> list[Job]:
    name = str(file)
    head = (CHECKOUT / file).read_bytes()[:300].decode(errors="replace")
    jobs = []
    if not UNLICENSED.search(name):
        jobs.append(Job("licence", [name, head],
                        lambda: "" if LICENCE in head else f"{name}:1: lacks {LICENCE}\n"))
    if file.suffix in (".cpp", ".hpp"):
        jobs.append(_tool("clang-format", ["clang-format", "--dry-run", "-Werror",
                                           "--ferror-limit=3", name],
                          [file, Path(".clang-format")]))
    if file.suffix == ".cpp":
        jobs.append(_tool("clang-tidy", ["clang-tidy", "--quiet", name, "--", "-std=c++20",
                                         *INCLUDES, *_library_includes(file.parent)],
                          [*_with_includes(file), Path(".clang-tidy")]))
    if file.suffix in (".c", ".h"):
        jobs.append(_tool("checkpatch", [
            str(find_kernel().tools() / "scripts/checkpatch.pl"), "--no-tree", "--terse",
            "--show-types", "--no-summary", "--file", name], [file]))
    if file.suffix == ".py" or re.match(r"#!.*python", head):
        jobs.append(_tool("flake8", ["flake8", "--max-line-length=100", name], [file]))
    if re.match(r"#!.*\b(ba)?sh\b", head):
        jobs.append(_tool("shellcheck", ["shellcheck", "--format=gcc", name], [file]))
    return jobs


def _mypy_jobs(files: Sequence[Path], everything: Sequence[Path]) -> list[Job]:
    def sources(among: Sequence[Path]) -> list[Path]:
        return [file for file in among if file.suffix == ".py" and file.parts[0] == "tools"]

    return [_tool("mypy", ["mypy", "--strict", "--explicit-package-bases", "--no-error-summary",
                           "--ignore-missing-imports", "--follow-imports=silent",
                           "--cache-dir=build/lab/mypy", *map(str, sources(files))],
                  sources(everything))] if sources(files) else []


def _sparse_flags(kernel: Kernel) -> list[str]:
    """Recent kernels want a newer sparse than Debian 13's, and a script that their headers lack."""
    script = kernel.tools() / "scripts/checker-valid.sh"
    if kernel.name != "backports" or not script.exists():
        return ["C=1"]
    kernel.toolchain.run(["cp", "-u", script, kernel.headers / "scripts"])
    programs = SID_SPARSE.prepare().path / "usr"
    libraries = programs / "lib/x86_64-linux-gnu"
    return ["C=1", f"CHECK={libraries}/ld-linux-x86-64.so.2 --library-path {libraries} "
                   f"{programs}/bin/sparse"]


def _kbuild_jobs(files: Sequence[Path], everything: Sequence[Path], kernel: Kernel) -> list[Job]:
    """Compiles the files again, with W=1 and sparse; any word from either is a finding."""
    directories = {"core-cxx", *(file.parent.name for file in CHECKOUT.glob("*/module.mk"))}
    chosen = [file for file in files if file.parts[0] in directories and file.suffix in C_AND_CXX]
    inputs = [CHECKOUT / file for file in everything
              if file.parts[0] in (*directories, "Kbuild") or str(file.parent) == "make"]

    def run(parts: list[str], variant: str, flags: list[str]) -> str:
        with module_tree(kernel, parts, variant) as tree:
            for file in chosen:
                (tree / file).touch()
            return kbuild(kernel, tree, [*_sparse_flags(kernel), *flags]).replace(
                f"{inside(tree)}/", "")

    builds = {"modules": lambda: run(["*"], "modules", [])}
    if any(file.parts[0] == "kunit" for file in chosen):
        builds["kunit"] = lambda: run(["kunit"], "kunit", kunit_flags(kernel))
    key = [kernel.identity, list(map(str, chosen)), *inputs]
    return [Job("W=1 and sparse", [variant, *key], build)
            for variant, build in builds.items() if chosen]


def tree_files() -> list[Path]:
    if (CHECKOUT / ".git").exists():
        names = call(["git", "-c", "safe.directory=*", "ls-files", "-z", "--cached", "--others",
                      "--exclude-standard"], cwd=CHECKOUT)
    else:
        names = call(["find", "-name", "build", "-prune", "-o", "-name", "__pycache__", "-prune",
                      "-o", "-type", "f", "-printf", r"%P\0"], cwd=CHECKOUT)
    return sorted({Path(name) for name in names.split("\0") if (CHECKOUT / name).is_file()})


def lint(paths: Sequence[Path], kernel: str | None, fix: bool) -> int:
    """With a kernel named, runs only the linters whose verdict depends on it."""
    for path in paths:
        if not (path.exists() and path.resolve().is_relative_to(CHECKOUT)):
            raise LabError(f"{path} is not in {CHECKOUT}")
    lab_root()
    everything = tree_files()
    wanted = [path.resolve().relative_to(CHECKOUT) for path in paths or [CHECKOUT]]
    files = [file for file in everything if any(map(file.is_relative_to, wanted))]
    if fix and (cxx := [file for file in files if file.suffix in (".cpp", ".hpp")]):
        lab_root().run(["clang-format", "-i", *cxx])

    jobs = _kbuild_jobs(files, everything, find_kernel(kernel) if kernel else find_kernel())
    if not kernel:
        jobs += _mypy_jobs(files, everything) + [job for file in files for job in _file_jobs(file)]
    failed = set()
    with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
        for job, findings in zip(jobs, pool.map(Job.findings, jobs)):
            if findings:
                failed.add(job.linter)
                print(f"== {job.linter}\n{findings}", end="", flush=True)
    print(f"linters: {len({job.linter for job in jobs} - failed)} passed, {len(failed)} failed")
    return 1 if failed else 0
