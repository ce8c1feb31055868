# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""These tests need no machine: they run make targets on the host."""

import os

import pytest

from tools.lab import CHECKOUT, progress
from tools.lab.host import LAB, call


@pytest.fixture
def make():
    def run(*words, packages):
        with progress(f"make {' '.join(words)}"):
            call([LAB / "prepare-host", "make", *packages])
            return call(["make", f"-j{os.cpu_count()}", *words], cwd=CHECKOUT)
    return run
