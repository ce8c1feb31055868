# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The compositor on the host, beside memcpy, pixman and libyuv; compositor.cpp does the work."""

import subprocess
import sys

from tools.lab import lab_root, machine_lock
from tools.lab.build import MAKE


def main() -> int:
    def make(*words: str) -> int:
        return subprocess.call(lab_root().command([*MAKE, "BUILD=build/lab", *words]))

    if status := make("build/lab/bench-compositor/compositor"):
        return status
    with machine_lock():
        return make("bench-compositor")


if __name__ == "__main__":
    sys.exit(main())
