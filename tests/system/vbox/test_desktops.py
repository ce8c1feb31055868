# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Real compositors, at the interpreter's pace."""

import numpy as np
import pytest

from tools.lab import assert_same_pixels, read_png, start_sway, start_weston, wait_until

from .checks import solid

pytestmark = pytest.mark.full

TIMEOUT = 600

WESTON_CONFIG = """
[shell]
panel-position=none
startup-animation=none
background-color=0xff1d3f5e
"""

SWAY_CONFIG = """
xwayland disable
swaybg_command -
exec weston-flower
"""


@pytest.fixture(scope="module", autouse=True)
def hinted(vbox):
    vbox.restart()
    vbox.hint(0, 801, 603)
    vbox.hint(1, 400, 300)
    vbox.load_driver()
    vbox.start_udev()
    yield
    vbox.restart()


def test_weston_fills_both_monitors_at_their_hinted_sizes(vbox):
    with start_weston(vbox, config=WESTON_CONFIG):
        for screen, size in enumerate([(801, 603), (400, 300)]):
            wait_until(lambda: assert_same_pixels(vbox.window(screen), solid(*size, 0x1d3f5e)),
                       timeout=TIMEOUT, interval=1)


def test_the_windows_show_what_sway_renders(vbox):
    def rendered(screen):
        vbox.run(f"WAYLAND_DISPLAY=wayland-1 grim -c -t ppm -o VGA-{screen + 1} /tmp/shot.ppm")
        return read_png(vbox.read("/tmp/shot.ppm"))

    def agree():
        pictures = [rendered(screen) for screen in (0, 1)]
        for screen, picture in enumerate(pictures):
            assert_same_pixels(vbox.window(screen), picture)
        return any(len(np.unique(picture.reshape(-1, 3), axis=0)) > 20 for picture in pictures)

    with start_sway(vbox, SWAY_CONFIG):
        wait_until(agree, "a flower in a window", timeout=TIMEOUT, interval=5)
