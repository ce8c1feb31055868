# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""An expected trace is overlooked, and hides no other, however their lines are mixed."""

import itertools
import re

import pytest

from tools.lab.kernel_log import first_problem

EXPECTED = re.compile(r"WARNING: .* harmless|vmalloc error")
VMALLOC = ["vmalloc error: size 4096", "Call Trace:"]
BARE_TRACE = ["Call Trace:"]


def warning(function):
    return ["------------[ cut here ]------------",
            f"WARNING: CPU: 0 PID: 1 at file.c:1 {function}+0x1/0x2", "Call Trace:"]


def interleavings(first, second):
    length = len(first) + len(second)
    for places in itertools.combinations(range(length), len(first)):
        ones, others = iter(first), iter(second)
        yield [next(ones if place in places else others) for place in range(length)]


@pytest.mark.parametrize("expected", [warning("harmless"), VMALLOC], ids=["warning", "vmalloc"])
@pytest.mark.parametrize("other, is_problem", [
    (warning("harmless"), False), (VMALLOC, False), (warning("ours"), True), (BARE_TRACE, True)],
    ids=["expected-warning", "vmalloc", "other-warning", "bare-trace"])
def test_two_traces_at_once(expected, other, is_problem):
    for lines in interleavings(expected, other):
        assert bool(first_problem(lines, EXPECTED)) == is_problem, lines


def test_the_report_begins_at_the_problem():
    assert first_problem(["booted", *warning("harmless")]) == warning("harmless")
