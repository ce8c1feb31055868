# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Shows the desktops of two Xen guests in windows on dom0's, and saves dom0's monitor."""

import contextlib
from pathlib import Path

from tests.system.view.host import Desk
from tools.demo.terminal import WESTON_CONFIG, is_finished, start_terminal
from tools.lab import Xen, start_sway, start_weston, wait_until
from tools.lab.pictures import write_png

PICTURE = Path("build/demo/view.png")
MONITOR = (1400, 560)

# sway puts the two side by side, and each guest follows its window's size.
SWAY_CONFIG = "gaps inner 14\nfont DejaVu Sans 10\nswaybg_command -\nxwayland disable\n"


def main() -> None:
    with Xen() as xen, Desk(xen, MONITOR) as desk, contextlib.ExitStack() as stack:
        desk.card.write("connectors/right/status", "disconnected")
        xen.start_backend()
        guests = [xen.guest, stack.enter_context(xen.boot_guest("second"))]
        stack.enter_context(start_sway(xen.dom0, SWAY_CONFIG))
        for guest in guests:
            guest.xl("vdispl-attach", "connectors=main:640x480")
            desk.start(f"WAYLAND_DISPLAY=wayland-1 exec transom view --wait {guest.name}")
        for guest, colour in zip(guests, ("0xff1d3f5e", "0xff5e3f1d")):
            guest.wait_for("head -n 1 /sys/class/drm/card0-Virtual-1/modes | grep '^6[5-9]'", 600)
            config = WESTON_CONFIG.replace("0xff1d3f5e", colour)
            stack.enter_context(start_weston(guest, config=config))
            start_terminal(guest, ["uname -sr", "cat /sys/hypervisor/uuid",
                                   "head -n 1 /sys/class/drm/card0-Virtual-1/modes"])

        def both_finished() -> bool:
            picture = desk.picture(MONITOR)
            write_png(picture, PICTURE)
            half = MONITOR[0] // 2
            return is_finished(picture[:, :half]) and is_finished(picture[:, half:])

        wait_until(both_finished, "both terminals' text", 600)
    print(f"Saved {PICTURE}.", flush=True)


if __name__ == "__main__":
    main()
