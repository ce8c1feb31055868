# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The USB tablet of VirtualBox's Linux presets, which integrates the mouse without vboxguest."""

import pytest

from tools.lab import assert_same_pixels, wait_until

from .checks import await_window
from .cursor import BACKGROUND, HOT_SPOT, await_cursor, show_cursor
from .mouse import check_desktop_positions


@pytest.fixture(scope="module")
def tablet(vbox):
    """Its event device. The host keeps integration on until the machine is reset."""
    vbox.restart()
    assert not vbox.pointer()["integrated"]
    vbox.run("modprobe -a hid-generic usbhid ohci-pci")
    device = wait_until(lambda: vbox.output(
        "grep -l 'USB Tablet' /sys/class/input/event*/device/name | cut -d/ -f5"), "the tablet")
    assert vbox.pointer()["integrated"] and not vbox.succeeds("test -e /sys/module/vboxguest")
    yield f"/dev/input/{device}"
    vbox.restart()


@pytest.fixture(autouse=True)
def parked_mouse(vbox):
    yield
    vbox.park_mouse()


def test_on_one_screen_the_hosts_pointer_is_the_only_cursor(vbox, tablet, kms):
    show_cursor(kms, 100, 50)
    vbox.move_mouse(200 + HOT_SPOT[0], 150 + HOT_SPOT[1])
    await_cursor(vbox, 200, 150)
    assert_same_pixels(vbox.screenshot(), BACKGROUND)

    kms.cursor(None)
    await_window(vbox, BACKGROUND)


def test_on_two_screens_the_guests_cursor_is_the_only_one(vbox, tablet, kms):
    show_cursor(kms, 100, 50)
    kms.show(kms.buffer(320, 240, fill=0x406080), 1)
    for screen in (0, 1):
        vbox.move_mouse(200, 150, screen)
        await_cursor(vbox, 100, 50)
        await_window(vbox, BACKGROUND, 1)


def test_a_client_that_draws_its_own_cursor_gets_none_from_the_host(vbox, tablet, kms):
    kms.show(kms.buffer(320, 240, fill=0x406080))
    vbox.move_mouse(200, 150)
    await_window(vbox, BACKGROUND)


def test_the_tablet_reports_positions_on_the_whole_desktop(vbox, tablet, kms):
    check_desktop_positions(vbox, kms, tablet, 0x7fff)
