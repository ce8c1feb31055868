# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What `make test` and `make test-full` do, and how they count."""

import collections
import json
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from xml.etree import ElementTree

import pytest

from .build import MAKE
from .host import BUILD, CHECKOUT, Command, LabError, digest, say
from .kernel import DEFAULT_KERNEL
from .lint import tree_files
from .parts import PARTS, QUICK, Part
from .resume import passed_in
from .root import lab_root

Tally = collections.Counter[str]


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


def _system_tests(part: Part, passed_file: Path | None) -> Tally:
    """With a file, the tests that it lists count as passed, and are not run again."""
    report = BUILD / f"results-{part.kernel}.xml"
    report.unlink(missing_ok=True)
    earlier = len(passed_in(passed_file)) if passed_file else 0
    resume = ["-p", "tools.lab.resume", f"--passed-file={passed_file}"] if passed_file else []
    status = subprocess.call(
        [sys.executable, "-m", "pytest", f"--junitxml={report}", "--durations=10", *resume,
         *part.pytest_arguments],
        cwd=CHECKOUT, env={**os.environ, "TRANSOM_LAB_KERNEL": part.kernel})
    if earlier and status == pytest.ExitCode.NO_TESTS_COLLECTED:
        status = 0
    verdicts = {}
    for case in ElementTree.parse(report).iter("testcase") if report.exists() else ():
        tags = {child.tag for child in case}
        verdicts[case.get("classname"), case.get("name")] = (
            "failed" if tags & {"failure", "error"} else
            "skipped" if "skipped" in tags else "passed")
    return _counted(Tally(verdicts.values()), status) + Tally(passed=earlier)


def _timed(name: str, step: Callable[[], Tally]) -> Tally:
    say(name)
    began = time.monotonic()
    tally = step()
    say(f"{name} took {time.monotonic() - began:.0f} s")
    return tally


def _run_part(part: Part, passed_file: Path | None = None) -> Tally:
    tally = Tally()
    if part.lint:
        kernel = [] if part.kernel == DEFAULT_KERNEL else ["--kernel", part.kernel]
        tally += _timed("linters", lambda: _summarised_by([CHECKOUT / "tools/lint", *kernel]))
    for target in part.make_targets:
        tally += _timed(f"make {target}", lambda: _summarised_by(
            lab_root().command([*MAKE, "BUILD=build/lab", target])))
    return tally + _timed("KUnit and system tests", lambda: _system_tests(part, passed_file))


def _resume_part(name: str, directory: Path) -> Tally:
    finished = directory / f"{name}.json"
    if finished.exists():
        say(f"part {name} has passed on this tree already")
        return Tally(json.loads(finished.read_text()))
    tally = _timed(f"part {name}", lambda: _run_part(PARTS[name], directory / f"{name}.passed"))
    if not tally["failed"]:
        finished.write_text(json.dumps(tally))
    return tally


def _report(total: Tally) -> int:
    if total["skipped"]:
        print(f"{total['skipped']} skipped")
    print(f"{total['passed']} passed, {total['failed']} failed")
    return 1 if total["failed"] else 0


def check_quickly() -> int:
    return _report(_run_part(QUICK))


def _tested_contents(file: Path) -> object:
    """Tests type the manual's examples. Its prose must be free to take a run's figures."""
    if file.suffix == ".md":
        return re.findall(r"```.*?```", file.read_text(), re.DOTALL)
    return file


def check_parts(names: Sequence[str]) -> int:
    """What has passed counts for as long as nothing that is tested changes."""
    if unknown := set(names) - PARTS.keys():
        raise LabError(f"there is no part {', '.join(unknown)}; choose from {', '.join(PARTS)}")
    files = tree_files()
    contents = (_tested_contents(CHECKOUT / file) for file in files)
    directory = BUILD / "test-full" / digest(files, *contents)
    directory.mkdir(parents=True, exist_ok=True)
    tallies = {name: _resume_part(name, directory) for name in names or PARTS}
    for name, tally in tallies.items():
        say(f"{name}: {tally['passed']} passed, {tally['failed']} failed, "
            f"{tally['skipped']} skipped")
    return _report(sum(tallies.values(), Tally()))
