# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What docs/desktops.md tells users to type, so that the tests try those very words."""

import re

from tools.lab import CHECKOUT


def example(heading):
    """The first block of code under a heading."""
    section = (CHECKOUT / "docs/desktops.md").read_text().split(f"# {heading}\n")[1]
    return re.search(r"```\w*\n(.*?)```", section, re.DOTALL)[1]
