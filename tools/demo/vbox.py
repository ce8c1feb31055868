# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""weston on our vboxvideo in real VirtualBox: saves the machine's window as build/demo/vbox.png."""

from tools.demo.terminal import WESTON_CONFIG, is_finished, start_terminal
from tools.lab import CHECKOUT, start_weston, wait_until, write_png
from tools.lab.vbox import VBox

COMMANDS = ["uname -sr", "modinfo -d vboxvideo", "cat /sys/kernel/debug/dri/0000*/vbox"]


def main() -> None:
    picture = CHECKOUT / "build/demo/vbox.png"
    with VBox() as vbox:
        vbox.hint(0, 1366, 768)
        vbox.hint(1, 640, 480, enabled=False)
        vbox.load_driver()
        vbox.start_udev()
        with start_weston(vbox, config=WESTON_CONFIG):
            start_terminal(vbox, COMMANDS)
            wait_until(lambda: is_finished(vbox.window()), "the terminal", timeout=900, interval=2)
            write_png(vbox.window(), picture)
    print(f"saved {picture.relative_to(CHECKOUT)}")


if __name__ == "__main__":
    main()
