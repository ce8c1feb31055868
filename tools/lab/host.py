# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The host's side of things: directories, progress, commands and the cache."""

import contextlib
import fcntl
import hashlib
import inspect
import os
import shlex
import shutil
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

LAB = Path(__file__).resolve().parent
CHECKOUT = LAB.parent.parent
BUILD = CHECKOUT / "build" / "lab"
CACHE = Path(os.environ.get("TRANSOM_LAB_CACHE", "/var/cache/transom-lab")).resolve()

# Of each kind of thing, the cache keeps those that were used last.
KEPT_ENTRIES = 12

Command = Sequence[str | Path]

_loaded_sources = {file: file.read_text().splitlines(keepends=True) for file in LAB.rglob("*.py")}

# A copy, so that progress stays visible while a test's own output is captured.
_terminal = os.fdopen(os.dup(sys.__stderr__.fileno() if sys.__stderr__ else 2), "w", buffering=1)


class LabError(Exception):
    """A failure whose message is all that the user needs."""


def say(text: str) -> None:
    print(f"lab: {text}", file=_terminal)


@contextlib.contextmanager
def progress(what: str) -> Iterator[None]:
    """Reports a step once it takes noticeable time, and then every half minute."""
    began = time.monotonic()
    done = threading.Event()

    def report() -> None:
        if not done.wait(2):
            say(f"{what} ...")
        while not done.wait(30):
            say(f"{what} ... {time.monotonic() - began:.0f} s")

    threading.Thread(target=report, daemon=True).start()
    try:
        yield
    finally:
        done.set()
    if (seconds := time.monotonic() - began) > 2:
        say(f"{what}: done in {seconds:.0f} s")


def call(command: Command, cwd: Path | None = None, input: str = "", called: str = "") -> str:
    """Returns what a command prints; if it fails, that becomes the error."""
    done = subprocess.run(command, cwd=cwd, input=input, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, text=True, errors="replace")
    if done.returncode != 0:
        ending = "\n".join(done.stdout.splitlines()[-80:])
        raise LabError(f"{called or shlex.join(map(str, command))} failed:\n{ending}")
    return done.stdout


def words_in(file: Path) -> list[str]:
    return [word for line in file.read_text().splitlines() for word in line.split("#")[0].split()]


def digest(*inputs: object) -> str:
    """A short hash of values; a Path stands for the contents of its file."""
    result = hashlib.sha256()
    for item in inputs:
        result.update(item.read_bytes() if isinstance(item, Path) else repr(item).encode())
    return result.hexdigest()[:16]


def source_of(function: Callable[..., object]) -> str:
    """A function of the lab as it was loaded, even if its file changes while a run is queued."""
    code = function.__code__
    return "".join(inspect.getblock(
        _loaded_sources[Path(code.co_filename).resolve()][code.co_firstlineno - 1:]))


@contextlib.contextmanager
def exclusive(lock: Path) -> Iterator[None]:
    lock.parent.mkdir(parents=True, exist_ok=True)
    with open(lock, "w") as file:
        with progress(f"waiting for another run to finish with {lock.stem}"):
            fcntl.flock(file, fcntl.LOCK_EX)
        yield


def cache_entry(name: str, inputs: Sequence[object]) -> Path:
    return CACHE / name / digest(*inputs)


def cached(name: str, inputs: Sequence[object], make: Callable[[Path], object]) -> Path:
    """The directory that make() fills, once for these inputs, for all checkouts."""
    entry = cache_entry(name, inputs)
    if not entry.exists():
        with exclusive(CACHE / f"{name}.lock"):
            if not entry.exists():
                _fill(entry, make)
    entry.touch()
    return entry


def _fill(entry: Path, make: Callable[[Path], object]) -> None:
    others = sorted(entry.parent.glob("*"), key=lambda other: -other.stat().st_mtime)
    for age, other in enumerate(others, start=1):
        if other.suffix == ".new" or age >= KEPT_ENTRIES:
            shutil.rmtree(other)
    unfinished = entry.with_suffix(".new")
    unfinished.mkdir(parents=True)
    with progress(f"making {entry.parent.name}"):
        make(unfinished)
    unfinished.rename(entry)
