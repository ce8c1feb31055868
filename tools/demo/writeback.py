# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Runs weston on the headless display, and captures it through the writeback connector."""

from pathlib import Path

from tests.system.kms.screenshots import weston_screenshot
from tools.demo.terminal import WESTON_CONFIG, is_finished, start_terminal
from tools.lab import LabError, Plain, Setup, start_weston, wait_until, write_png

PICTURE = Path("build/demo/writeback.png")
COUNTER = "/sys/kernel/debug/dri/0/crtc-0/frames_written_back"


def main() -> None:
    with Plain(Setup(parts=("drm-common", "drm-writeback", "ask-for-writeback"))) as machine:
        machine.run("modprobe drm_writeback mode=1280x800")
        with start_weston(machine, "--debug", WESTON_CONFIG):
            start_terminal(machine, ["modinfo -d drm_writeback", "ls /sys/class/drm",
                                     "cat /sys/module/transom_kms/parameters/isa"])
            wait_until(lambda: is_finished(weston_screenshot(machine, writeback=True)),
                       "the terminal's text")
            picture = weston_screenshot(machine, writeback=True)
            if machine.output(f"cat {COUNTER}") == "0":
                raise LabError("weston's picture did not come through the writeback connector")
    write_png(picture, PICTURE)
    print(f"Saved {PICTURE}")


if __name__ == "__main__":
    main()
