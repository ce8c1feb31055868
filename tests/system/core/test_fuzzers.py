# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Each fuzzer of tests/fuzz: a seeded slice. Long runs are for `make fuzz`."""

import pytest

from tools.lab import CHECKOUT

PACKAGES = ["clang", "libclang-rt-dev", "pkg-config", "libxen-dev", "libdrm-dev", "libpixman-1-dev",
            "libjpeg-dev", "libyuv-dev", "libudev-dev"]
FUZZERS = sorted(file.name.removesuffix("_fuzzer.cpp")
                 for file in CHECKOUT.glob("tests/fuzz/*_fuzzer.cpp"))
RUNS = 1000


@pytest.mark.parametrize("fuzzer", FUZZERS)
def test_fuzzer_finds_nothing(make, fuzzer):
    printed = make("fuzz", f"FUZZERS={fuzzer}", f"RUNS={RUNS}", packages=PACKAGES)
    assert f"number_of_executed_units: {RUNS}\n" in printed
