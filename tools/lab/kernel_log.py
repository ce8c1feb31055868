# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Finds warnings and oopses in a kernel's log."""

import re

KERNEL_PROBLEM = re.compile(
    r"\[ cut here \]|\bBUG:|\bOops\b|Kernel panic|general protection fault|Call [Tt]race:|UBSAN:"
    r"|blocked for more than|WARNING: (possible|suspicious|inconsistent|bad unlock|lock held)"
    r"|Unpatched return thunk|new suspected memory leaks")

# vivid reads the time twice before it sleeps, and asks for a negative timeout if it was preempted
# in between. That is harmless, and not ours.
VIVID_TIMEOUT = re.compile(r"schedule_timeout: wrong timeout value.*\n.* Comm: vivid-")


def _without_traces(log: str, heading: re.Pattern[str]) -> str:
    """Each heading accounts for one "Call Trace:", and that of a WARNING for one "cut here" too.

    They are counted because two processors that complain at once mix their lines.
    """
    for match in heading.finditer(log):
        before, after = log[:match.start()], log[match.start():]
        # Replacements keep their length, so that the later matches stay in place.
        if match[0].startswith("WARNING"):
            before = "[ expected ]".join(before.rsplit("[ cut here ]", 1))
        log = before + re.sub("Call [Tt]race:", "(expected):", after, count=1)
    return log


def first_problem(lines: list[str], expected: re.Pattern[str] | None = None) -> list[str]:
    """The lines from there on, if there is one. `expected` matches the headings of traces."""
    log = "\n".join(lines)
    for heading in filter(None, (VIVID_TIMEOUT, expected)):
        log = _without_traces(log, heading)
    for number, line in enumerate(log.split("\n")):
        if KERNEL_PROBLEM.search(line):
            return lines[number:]
    return []
