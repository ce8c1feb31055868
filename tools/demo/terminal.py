# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A terminal under weston that runs a few commands, for the demos' pictures."""

import shlex
from collections.abc import Sequence

import numpy

from tools.lab import AgentMachine
from tools.lab.desktop import WAYLAND_DISPLAY
from tools.lab.pictures import Pixels

WESTON_CONFIG = """
[shell]
startup-animation=none
background-color=0xff1d3f5e
[terminal]
font-size=15
"""

SCRIPT = r"""#!/bin/sh
for command in {commands}; do
    printf '\033[1;32mguest#\033[0m %s\n' "$command"
    sh -c "$command"
done
printf '\033[42m    \033[0m'
exec sleep infinity
"""


def start_terminal(machine: AgentMachine, commands: Sequence[str]) -> None:
    machine.write("/tmp/demo", SCRIPT.format(commands=shlex.join(commands)))
    machine.run("chmod +x /tmp/demo")
    machine.start(f"WAYLAND_DISPLAY={WAYLAND_DISPLAY} exec weston-terminal --shell=/tmp/demo")


def is_finished(picture: Pixels) -> bool:
    """Looks for the script's final green bar: text is too thin to give a run of 24 such pixels."""
    green = (picture[..., 1] > 120) & (picture[..., 0] < 40) & (picture[..., 2] < 40)
    runs = numpy.lib.stride_tricks.sliding_window_view(green, 24, axis=1)
    return bool(runs.all(axis=2).any())
