# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The kernel's tracepoints, in a machine."""

import contextlib
import unittest
from collections.abc import Callable, Iterator

from .machine import Machine

TRACING = "/sys/kernel/debug/tracing"


def set_events(machine: Machine, events: str) -> None:
    """With one processor online, because QEMU's others can run code that is half patched."""
    machine.run(f"""shopt -s nullglob
        online() {{ for cpu in /sys/devices/system/cpu/cpu[1-9]; do echo $1 >$cpu/online; done; }}
        trap 'online 1' EXIT
        online 0 && echo '{events}' >{TRACING}/set_event""")


@contextlib.contextmanager
def traced(machine: Machine, events: str) -> Iterator[Callable[[], str]]:
    """Gives a function that returns what has been traced since its last call."""
    if not machine.succeeds(f"test -d {TRACING}"):
        raise unittest.SkipTest("this kernel is built without tracing")
    machine.run(f"echo >{TRACING}/trace")
    set_events(machine, events)
    try:
        yield lambda: machine.output(f"cat {TRACING}/trace; echo >{TRACING}/trace")
    finally:
        set_events(machine, "")
