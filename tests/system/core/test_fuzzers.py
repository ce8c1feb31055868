# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Each fuzzer of tests/fuzz: a seeded slice, and the long run."""

import pytest

from tools.lab import CHECKOUT

PACKAGES = ["clang", "libclang-rt-dev", "pkg-config", "libxen-dev", "libdrm-dev", "libpixman-1-dev",
            "libjpeg-dev", "libyuv-dev", "libudev-dev"]
FUZZERS = sorted(file.name.removesuffix("_fuzzer.cpp")
                 for file in CHECKOUT.glob("tests/fuzz/*_fuzzer.cpp"))


@pytest.mark.parametrize("runs", [1000, pytest.param(10_000_000, marks=pytest.mark.full)])
@pytest.mark.parametrize("fuzzer", FUZZERS)
def test_fuzzer_finds_nothing(make, fuzzer, runs):
    printed = make("fuzz", f"FUZZERS={fuzzer}", f"RUNS={runs}",
                   packages=PACKAGES)
    assert f"number_of_executed_units: {runs}\n" in printed
