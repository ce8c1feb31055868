# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Real compositors on the headless display."""

import zlib

import numpy as np

from tools.lab import assert_same_pixels, read_png, start_sway, start_weston, wait_until

from .pixels import encode_argb
from .screenshots import weston_screenshot

WESTON_CONFIG = """
[shell]
panel-position=none
startup-animation=none
background-image=/usr/share/weston/pattern.png
"""

SWAY_CONFIG = """
xwayland disable
swaybg_command -
default_border none
exec weston-flower
"""


def test_weston_screenshooter_gets_westons_picture_through_the_connector(plain, unloaded):
    def desktop():
        picture = weston_screenshot(plain, writeback=False)
        return [picture] if picture.std() > 1 else None

    unloaded.load("mode=321x243")
    with start_weston(plain, f"--debug --drm-device={unloaded.card}", WESTON_CONFIG):
        [rendered] = wait_until(desktop, "weston's background")
        assert unloaded.counter("frames_written_back") == 0
        assert_same_pixels(weston_screenshot(plain, writeback=True), rendered)
        assert unloaded.counter("frames_written_back") == 1


def test_the_crtc_shows_what_sway_renders(plain, unloaded):
    def agree():
        plain.run("WAYLAND_DISPLAY=wayland-1 grim -c /tmp/screenshot.png")
        picture = read_png(plain.read("/tmp/screenshot.png"))
        crc = plain.output(f"head -n 1 {unloaded.debugfs}/crtc-0/crc/data").split()[1]
        colours = len(np.unique(picture.reshape(-1, 3), axis=0))
        return colours > 20 and int(crc, 16) == zlib.crc32(encode_argb(picture))

    unloaded.load("mode=321x243")
    with start_sway(plain, SWAY_CONFIG, f"WLR_DRM_DEVICES=/dev/dri/{unloaded.card}"):
        wait_until(agree, "a CRC that matches sway's own picture")
