# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Runs weston in a Xen guest, and saves what dom0 sees."""

from pathlib import Path

from tools.demo.terminal import WESTON_CONFIG, is_finished, start_terminal
from tools.lab import start_weston, wait_until
from tools.lab.minimal import MinimalXen
from tools.lab.pictures import write_png

PICTURE = Path("build/demo/xen-desktop.png")

COMMANDS = [
    "uname -sr; cat /sys/hypervisor/type /sys/hypervisor/guest_type",
    "modinfo -d drm_xen_front",
    "cat /sys/kernel/debug/dri/0/xen",
]


def main() -> None:
    with MinimalXen() as xen:
        xen.start_backend()
        guest = xen.guest
        guest.xl("vdispl-attach", "connectors=main:1280x800")
        guest.wait_for("grep -qx connected /sys/class/drm/card0-Virtual-1/status")
        with start_weston(guest, config=WESTON_CONFIG):
            start_terminal(guest, COMMANDS)
            wait_until(lambda: is_finished(guest.screenshot()), "the terminal's text")
            write_png(guest.screenshot(), PICTURE)
    print(f"Saved {PICTURE}: this is the README's picture.", flush=True)


if __name__ == "__main__":
    main()
