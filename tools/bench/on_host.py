# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Runs a benchmark that is a program for the host's own processor."""

import subprocess

from tools.lab import lab_root, machine_lock
from tools.lab.build import MAKE


def build_and_run(program: str, target: str) -> int:
    """The program is under the build directory. It runs while no machine does."""
    def make(goal: str) -> int:
        return subprocess.call(lab_root().command([*MAKE, "BUILD=build/lab", goal]))

    if status := make(f"build/lab/{program}"):
        return status
    with machine_lock():
        return make(target)
