# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The files in lists/. Each line is `subject: name, name`, and a subject may take several lines.

They were written from a run on the last release, less what depends on timing. A line that ends in
`(since Linux 6.8)` is left out on older kernels.
"""

import re
from pathlib import Path

from tools.lab import BUILD

LISTS = Path(__file__).with_name("lists")
OBSERVED = BUILD / "released"
WIDTH = 100


def _version(text):
    return tuple(map(int, re.match(r"(\d+)\.(\d+)", text).groups()))


def parse(text, kernel_release=None):
    """Gives a set of (subject, name)."""
    pairs = set()
    for line in text.splitlines():
        if not line or line.startswith("#"):
            continue
        subject, names, since = re.fullmatch(r"(.+?): (.+?)(?: \(since Linux (.+)\))?",
                                             line).groups()
        if not since or _version(kernel_release) >= _version(since):
            pairs |= {(subject, name) for name in names.split(", ")}
    return pairs


def render(pairs):
    lines = []
    for subject, name in sorted(pairs):
        if lines and lines[-1].startswith(f"{subject}: ") and len(f"{lines[-1]}, {name}") <= WIDTH:
            lines[-1] += f", {name}"
        else:
            lines.append(f"{subject}: {name}")
    return "".join(f"{line}\n" for line in lines)


def assert_still_offered(list_name, observed, kernel_release=None):
    """What was observed is kept under build/, to be copied to lists/ at the next release."""
    observed = set(observed)
    OBSERVED.mkdir(parents=True, exist_ok=True)
    (OBSERVED / f"{list_name}.txt").write_text(render(observed))
    released = parse((LISTS / f"{list_name}.txt").read_text(), kernel_release)
    assert released, f"lists/{list_name}.txt is empty"
    missing = released - observed
    assert not missing, f"released, but no longer offered:\n{render(missing)}"
