# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Mode hints: the sizes and monitors that the host asks for."""

import errno

import pytest

from kms.client import refused
from kms.pixels import overlay
from tools.lab import wait_until

from .checks import await_log, await_preferred, await_window, solid

pytestmark = pytest.mark.usefixtures("usual_hints")


def show_framed(vbox, kms, width, height, screen=0):
    """A wrong pitch or size would shear or cut the frame."""
    buffer = kms.buffer(width, height, background=0xff)
    kms.rect(buffer, (1, 1, width - 2, 3), 0x102030)
    kms.rect(buffer, (width - 4, 1, 3, height - 2), 0x405060)
    kms.show(buffer, screen)
    picture = overlay(solid(width, height, 0xffffff), solid(width - 2, 3, 0x102030), 1, 1)
    await_window(vbox, overlay(picture, solid(3, height - 2, 0x405060), width - 4, 1), screen)


@pytest.mark.parametrize("width, height", [(1366, 768), (801, 603)])
def test_a_hint_becomes_a_mode_of_exactly_that_size(vbox, kms, width, height):
    vbox.hint(0, width, height)
    # Nothing has asked the driver to probe.
    wait_until(lambda: vbox.output("head -1 /sys/class/drm/card*-VGA-1/modes")
               == f"{width}x{height}", "the mode to be in sysfs")
    assert kms.preferred_size() == (width, height)
    show_framed(vbox, kms, width, height)


def test_resizing_the_window_sends_a_hotplug_event_and_its_size(vbox, kms):
    show_framed(vbox, kms, 640, 480)
    with vbox.start("exec udevadm monitor --kernel --property --subsystem-match=drm") as events:
        events.expect("KERNEL - ")
        vbox.resize_window(0, 777, 555)
        events.expect("HOTPLUG=1")
    await_preferred(kms, (777, 555))
    assert kms.properties("connector0")["hotplug_mode_update"] == 1
    show_framed(vbox, kms, 777, 555)


def test_a_monitor_goes_and_comes_back_where_the_host_suggests(vbox, kms):
    show_framed(vbox, kms, 640, 480, 1)
    vbox.hint(1, 640, 480, enabled=False)
    wait_until(lambda: not kms.connected(1), "the monitor to go")
    wait_until(lambda: not vbox.find_window(1), "its window to close")

    vbox.hint(0, 640, 480, position=(0, 0))
    vbox.hint(1, 500, 400, position=(30, 480))
    await_preferred(kms, (500, 400), 1)
    properties = kms.properties("connector1")
    assert (properties["suggested X"], properties["suggested Y"]) == (30, 480)
    show_framed(vbox, kms, 500, 400, 1)


def test_a_mode_may_fill_its_screens_vram_and_no_more(vbox, kms):
    rows = vbox.counters()["screen_vram_bytes"] // (1920 * 4)
    assert rows * 1920 * 4 > 0.97 * 8 * 2**20
    buffer = kms.buffer(1920, rows + 1)
    with refused(errno.EINVAL):
        kms.show(buffer)
    await_log(vbox, f"1920x{rows + 1} needs 17 MiB of video memory")

    kms.rect(buffer, (1919, rows - 1, 1, 1), 0xffffff)
    kms.show(buffer, size=(1920, rows))
    await_window(vbox, overlay(solid(1920, rows, 0), solid(1, 1, 0xffffff), 1919, rows - 1))


def test_hints_that_cannot_be_met_are_logged_and_not_offered(vbox, kms):
    vbox.hint(0, 700, 500)
    await_preferred(kms, (700, 500))
    vbox.hint(0, 3000, 2000)
    await_log(vbox, "3000x2000 needs 47 MiB of video memory")
    vbox.hint(0, 70000, 1)
    await_log(vbox, "ignoring a mode hint of 70000x1")

    assert kms.preferred_size() == (700, 500)
    assert not any(mode.startswith("3000x") for mode in kms.modes())
