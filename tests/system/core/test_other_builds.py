# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The core, built in the ways that its ordinary tests do not cover."""

import re
import tomllib

import pytest

from tools.lab import CHECKOUT
from tools.lab.host import call

HOST_PACKAGES = ["g++", "pkg-config", "libdrm-dev", "libpixman-1-dev", "libxen-dev", "libyuv-dev"]


@pytest.mark.full
def test_the_neon_compositor_gives_the_scalar_bytes(make):
    printed = make("test-neon", packages=["g++-aarch64-linux-gnu", "qemu-user"])
    assert "\nok compose_scenes.every_vector_path_gives_the_scalar_bytes\n" in printed


@pytest.mark.full
def test_the_core_tests_run_95_percent_of_its_lines(make):
    printed = make("coverage", packages=["gcovr", *HOST_PACKAGES])
    lines, run = map(int, re.search(r"^TOTAL +(\d+) +(\d+)", printed, re.MULTILINE).groups())
    assert run >= 0.95 * lines


def test_each_mutation_still_finds_its_text():
    """`make mutations` is too slow to notice that with every change."""
    mutations = tomllib.loads((CHECKOUT / "tests/mutations/mutations.toml").read_text())
    counts = {name: (CHECKOUT / "core-cxx" / file).read_text().count(right)
              for name, (file, right, _) in mutations.items()}
    assert counts == dict.fromkeys(mutations, 1)


@pytest.mark.parametrize("isa", ["sse2", "avx2"])
def test_a_vector_object_offers_the_linker_nothing_but_its_table(make, isa):
    """Otherwise a scalar caller might get its copy of an inline function."""
    target = f"build/bench-compositor/core-cxx/compose/vector_{isa}.o"
    make(target, packages=HOST_PACKAGES)
    symbols = call(["nm", "--demangle", "--extern-only", "--defined-only", "--format=just-symbols",
                    CHECKOUT / target])
    assert symbols.splitlines() == [f"transom::compose::{isa}_routines"]
