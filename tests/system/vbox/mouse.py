# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Where an integrated mouse lands on the guest's desktop."""

import re

from tools.lab import wait_until

from .checks import await_window, solid


def check_desktop_positions(vbox, kms, device, largest_value):
    """With the second screen to the left of the first."""
    buffer = kms.buffer(800, 240)
    kms.show(buffer, 0, (320, 240), x=480)
    kms.show(buffer, 1, (480, 240))
    await_window(vbox, solid(480, 240, 0), 1)

    def last_x():
        values = re.findall(r"ABS_X\), value (\d+)", events.stdout)
        return int(values[-1]) * 800 / largest_value if values else -1

    with vbox.start(f"exec stdbuf -oL evtest {device}") as events:
        events.expect("Testing")
        for screen, x in (1, 100), (0, 580):
            vbox.move_mouse(99, 49, screen)
            vbox.move_mouse(100, 50, screen)
            wait_until(lambda: abs(last_x() - x) < 2, f"the guest's mouse to be at x={x}")
