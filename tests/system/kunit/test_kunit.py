# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Every test of the core, as a KUnit case inside a real kernel."""

import pytest

from tools.lab import Setup, find_kernel
from tools.lab.kunit import build_kunit, declared_cases, run_kunit


@pytest.fixture(scope="session")
def kunit_modules():
    return build_kunit(find_kernel(Setup().kernel))


@pytest.fixture(scope="module")
def kunit_results(kunit_modules, plain):
    return run_kunit(plain, kunit_modules)


@pytest.mark.parametrize("case", declared_cases())
def test_kunit(kunit_results, case):
    verdict, printed = kunit_results.get(case, ("not run", ""))
    if verdict == "skipped":
        pytest.skip(printed)
    assert verdict == "passed", printed
