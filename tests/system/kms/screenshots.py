# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Screenshots of weston, which must run with --debug to allow them."""

from tools.lab import Machine, read_png
from tools.lab.desktop import WAYLAND_DISPLAY
from tools.lab.pictures import Pixels


def weston_screenshot(machine: Machine, writeback: bool) -> Pixels:
    """Through the writeback connector, or else from weston's own renderer."""
    preload = "LD_PRELOAD=/usr/local/bin/ask-for-writeback" if writeback else ""
    machine.run("cd /tmp && rm -f wayland-screenshot-*.png && "
                f"{preload} WAYLAND_DISPLAY={WAYLAND_DISPLAY} weston-screenshooter && "
                "mv wayland-screenshot-*.png screenshot.png")
    return read_png(machine.read("/tmp/screenshot.png"))
