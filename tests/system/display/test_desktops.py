# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""sway and Xorg on a Xen display. weston is in test_survival.py."""

import numpy
import pytest

from display.vdispl import Vdispl
from tools.lab import assert_same_pixels, read_png, start_sway

pytestmark = pytest.mark.full

SWAY_CONFIG = """
xwayland disable
swaybg_command -
exec weston-flower
"""

XORG_CONFIG = """
Section "Device"
    Identifier "xen"
    Driver "modesetting"
    Option "kmsdev" "/dev/dri/{card}"
    Option "AccelMethod" "none"
EndSection
"""


@pytest.fixture
def display(xen):
    xen.start_backend()
    with Vdispl(xen.guest, "801x603") as attached:
        yield attached.ready()


def test_dom0_sees_what_sway_renders(guest, display):
    def is_sways_own(picture):
        guest.run("WAYLAND_DISPLAY=wayland-1 grim -c /tmp/screenshot.png")
        return picture.std() > 1 and assert_same_pixels(
            picture, read_png(guest.read("/tmp/screenshot.png")))

    with start_sway(guest, SWAY_CONFIG, f"WLR_DRM_DEVICES=/dev/dri/{display.card}"):
        display.await_picture(is_sways_own, "sway's picture")


def test_dom0_sees_xorgs_root_window(guest, display):
    guest.write("/tmp/xorg.conf", XORG_CONFIG.format(card=display.card))
    with guest.start("exec Xorg -config /tmp/xorg.conf -displayfd 1 -noreset -nocursor "
                     "-extension GLX -nolisten tcp") as xorg:
        number = xorg.readline(timeout=300)
        for colour in (0x20, 0x40, 0x60), (0xff, 0x80, 0):
            guest.run(f"xsetroot -display :{number} -solid '#{bytes(colour).hex()}'")
            display.shows(numpy.full((603, 801, 3), colour, numpy.uint8))
        xorg.kill(15)
