# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The backend's keyboard logic against xkbcommon: tests/input."""

import re

from tools.lab import lab_root
from tools.lab.build import MAKE


def test_the_guest_gets_what_was_typed_on_any_layout():
    printed = lab_root().run([*MAKE, "BUILD=build/lab", "test-input"])
    assert re.search(r"^core: [1-9]\d* passed, 0 failed, 0 skipped$", printed, re.MULTILINE)
