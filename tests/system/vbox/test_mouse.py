# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The cursor and the mouse, with mouse integration through vboxguest."""

import contextlib

from tools.lab import assert_same_pixels, wait_until
from tools.lab.build import build_helper_module
from tools.lab.host import LAB

from .cursor import BACKGROUND, HOT_SPOT, await_cursor, show_cursor
from .mouse import check_desktop_positions


@contextlib.contextmanager
def mouse_integration(vbox):
    """vboxguest asks for it only while someone has its input device open."""
    if not vbox.succeeds("test -e /sys/module/ps2_mouse"):
        vbox.put(build_helper_module(vbox.kernel, LAB / "vbox/ps2_mouse"), "/tmp/ps2_mouse.ko")
        vbox.run("insmod /tmp/ps2_mouse.ko && modprobe vboxguest")
    with vbox.start("exec cat /dev/input/event0 >/dev/null"):
        wait_until(lambda: vbox.pointer()["integrated"], "mouse integration")
        try:
            yield
        finally:
            vbox.park_mouse()


def test_the_guest_draws_for_two_monitors_and_the_hosts_pointer_serves_one(vbox, kms):
    show_cursor(kms, 100, 50)
    with mouse_integration(vbox):
        kms.show(kms.buffer(320, 240, fill=0x406080), 1)
        vbox.move_mouse(200 + HOT_SPOT[0], 150 + HOT_SPOT[1])
        await_cursor(vbox, 100, 50)

        kms.off(1)
        wait_until(lambda: assert_same_pixels(vbox.screenshot(), BACKGROUND))
        await_cursor(vbox, 200, 150)


def test_a_mouse_in_the_second_window_is_at_that_place_on_the_desktop(vbox, kms):
    with mouse_integration(vbox):
        check_desktop_positions(vbox, kms, "/dev/input/event0", 0xffff)
