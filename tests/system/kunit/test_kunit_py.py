# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The suites under the kernel's own runner, built into User Mode Linux."""

import re

import pytest

from tools.lab import CACHE, CHECKOUT, Root, find_kernel
from tools.lab.host import call, exclusive
from tools.lab.kunit import declared_cases

TOOLCHAIN = Root("trixie-uml", "trixie",
                 ("g++", "make", "ccache", "python3", "flex", "bison", "bc"))


@pytest.mark.full
def test_kunit_py_runs_every_case():
    kernel = find_kernel()
    tree = CACHE / f"kunit-py-{kernel.release}"
    with exclusive(CACHE / "kunit-py.lock"):
        if not tree.exists():
            # Hard links, but not for the two files that get a line added.
            call(["cp", "-al", kernel.sources(), f"{tree}.new"])
            call(["sed", "-i", "", "drivers/Kconfig", "drivers/Makefile"], cwd=f"{tree}.new")
            call(["mv", f"{tree}.new", tree])
        TOOLCHAIN.prepare().run(["kunit/link-into-kernel", tree], cwd=CHECKOUT)
        printed = TOOLCHAIN.run(["tools/testing/kunit/kunit.py", "run", "--timeout=1200",
                                 "--kunitconfig=drivers/transom"], cwd=tree)
    ran, passed = re.search(r"Ran (\d+) tests: passed: (\d+)", printed).groups()
    assert int(ran) == len(declared_cases()) and int(passed) > 0
