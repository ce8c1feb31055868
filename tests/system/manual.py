# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What the manual tells users to type, so that the tests try those very words."""

import re

from tools.lab import CHECKOUT


def example(heading, page="desktops"):
    """The first block of code under a heading."""
    section = (CHECKOUT / f"docs/{page}.md").read_text().split(f"# {heading}\n")[1]
    return re.search(r"```\w*\n(.*?)```", section, re.DOTALL)[1]
