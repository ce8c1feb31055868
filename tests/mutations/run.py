# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Breaks the core in each way that mutations.toml lists, and expects a test to fail for each."""

import argparse
import contextlib
import os
import re
import shutil
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

HERE = Path(__file__).resolve().parent
CHECKOUT = HERE.parent.parent
SOURCES = ["make", "backend", "core-cxx", "kunit", "tests/host"]

# A component's own tests take a few seconds, and must be enough.
TIME_LIMIT = 300
FLAGS = "-O0 -fsanitize=address,undefined -fno-sanitize-recover=all"


class Inconclusive(Exception):
    """The mutation says nothing about the tests."""


def first_failure(tree: Path, component: str) -> str | None:
    parts = "xen display" if component == "display" else component
    built = subprocess.run(
        ["make", "-s", f"-j{os.cpu_count()}", "BUILD=build", f"PARTS={parts}",
         f"CORE_TEST_FLAGS={FLAGS}", "core-test-program"], cwd=tree, capture_output=True, text=True)
    if built.returncode != 0:
        raise Inconclusive(f"it does not compile:\n{built.stderr}")
    try:
        ran = subprocess.run([tree / "build/host/core-tests"], capture_output=True, text=True,
                             errors="replace", timeout=TIME_LIMIT)
    except subprocess.TimeoutExpired:
        raise Inconclusive(f"the tests did not end in {TIME_LIMIT} s") from None
    if named := re.search(r"^not ok (\S+)", ran.stdout, re.MULTILINE):
        return named[1]
    return "a trap or a sanitizer" if ran.returncode != 0 else None


@contextlib.contextmanager
def mutated(file: Path, right: str, wrong: str) -> Iterator[None]:
    text = file.read_text()
    if text.count(right) != 1:
        raise Inconclusive(f"{right!r} occurs {text.count(right)} times in {file.name}")
    file.write_text(text.replace(right, wrong))
    try:
        yield
    finally:
        file.write_text(text)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path, help="the sources are copied to mutations/ in here")
    parser.add_argument("words", nargs="?", default="", help="only mutations with this in the name")
    arguments = parser.parse_args()
    tree = arguments.build.resolve() / "mutations"
    shutil.rmtree(tree, ignore_errors=True)
    for directory in SOURCES:
        shutil.copytree(CHECKOUT / directory, tree / directory)
    shutil.copy(CHECKOUT / "Makefile", tree)

    sound: set[str] = set()
    passed = failed = 0
    for name, (file, right, wrong) in tomllib.loads((HERE / "mutations.toml").read_text()).items():
        if arguments.words not in name:
            continue
        component = Path(file).parts[0]
        try:
            if component not in sound and (failure := first_failure(tree, component)):
                raise Inconclusive(f"{failure} fails without it")
            sound.add(component)
            with mutated(tree / "core-cxx" / file, right, wrong):
                failure = first_failure(tree, component)
            verdict = f"caught by {failure}" if failure else "no test fails"
        except Inconclusive as cause:
            failure, verdict = None, str(cause)
        print(f"{'ok' if failure else 'not ok'} {name}: {verdict}", flush=True)
        passed, failed = passed + bool(failure), failed + (not failure)
    print(f"mutations: {passed} passed, {failed} failed")
    return 0 if passed and not failed else 1


if __name__ == "__main__":
    sys.exit(main())
