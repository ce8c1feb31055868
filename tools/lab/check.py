# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What `make test` and `make test-full` do, and how they count."""

import collections
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from xml.etree import ElementTree

from .build import MAKE
from .host import BUILD, CHECKOUT, Command, say
from .kernel import DEFAULT_KERNEL, KERNELS
from .root import lab_root

Tally = collections.Counter[str]

ON_OTHER_KERNELS = ["-m", "not full and (plain or xen or vbox)"]
ON_CHECKING = ["-m", "(hostile or not full) and (plain or xen)"]
ON_ARM64 = ["-m", "not full and plain", "tests/system/kunit",
            *(f"tests/system/kms/test_{name}.py" for name in ("writeback", "planes", "damage"))]


def _run_and_show(command: Command) -> tuple[int, str]:
    """Shows everything but the lines of tests that passed."""
    with subprocess.Popen(command, cwd=CHECKOUT, stdout=subprocess.PIPE, text=True) as process:
        line = ""
        for line in process.stdout or ():
            if not line.startswith("ok "):
                print(line, end="", flush=True)
    return process.returncode, line


def _counted(tally: Tally, status: int) -> Tally:
    """A step that failed without naming a failure, as when it does not compile, counts as one."""
    if status != 0 and not tally["failed"]:
        tally["failed"] = 1
    return tally


def _summarised_by(command: Command) -> Tally:
    status, last = _run_and_show(command)
    counts = re.findall(r"(\d+) (passed|failed|skipped)", last)
    return _counted(Tally({word: int(number) for number, word in counts}), status)


def _system_tests(kernel: str, selection: Sequence[str]) -> Tally:
    report = BUILD / f"results-{kernel}.xml"
    report.unlink(missing_ok=True)
    status = subprocess.call(
        [sys.executable, "-m", "pytest", f"--junitxml={report}", "--durations=10", *selection],
        cwd=CHECKOUT, env={**os.environ, "TRANSOM_LAB_KERNEL": kernel})
    verdicts = {}
    for case in ElementTree.parse(report).iter("testcase") if report.exists() else ():
        tags = {child.tag for child in case}
        verdicts[case.get("classname"), case.get("name")] = (
            "failed" if tags & {"failure", "error"} else
            "skipped" if "skipped" in tags else "passed")
    return _counted(Tally(verdicts.values()), status)


def check_everything(full: bool) -> int:
    core = lab_root().command([*MAKE, "BUILD=build/lab", "test-core"])
    steps: dict[str, Callable[[], Tally]] = {
        "linters": lambda: _summarised_by([CHECKOUT / "tools/lint"]),
        "core tests": lambda: _summarised_by(core),
        "KUnit and system tests":
            lambda: _system_tests(DEFAULT_KERNEL, [] if full else ["-m", "not full"]),
    }
    if full:
        steps["mutations"] = lambda: _summarised_by(
            lab_root().command([*MAKE, "BUILD=build/lab", "mutations"]))
    total = Tally()
    for name, step in steps.items():
        say(name)
        began = time.monotonic()
        total += step()
        say(f"{name} took {time.monotonic() - began:.0f} s")
    for kernel in KERNELS if full else ():
        if kernel != DEFAULT_KERNEL:
            say(f"Linux {kernel}")
            if kernel != "checking":
                total += _summarised_by([CHECKOUT / "tools/lint", "--kernel", kernel])
            selections = {"arm64": ON_ARM64, "checking": ON_CHECKING}
            total += _system_tests(kernel, selections.get(kernel, ON_OTHER_KERNELS))

    if total["skipped"]:
        print(f"{total['skipped']} skipped")
    print(f"{total['passed']} passed, {total['failed']} failed")
    return 1 if total["failed"] else 0
