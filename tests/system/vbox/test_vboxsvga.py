# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The adapter with the same PCI id that ignores most of VBVA."""

import pytest

from kms.client import Kms
from kms.pixels import overlay
from tools.lab.vbox import VBox

from .checks import await_window, solid


@pytest.fixture(scope="module")
def vboxsvga(bench):
    machine = bench.start(lambda: VBox(controller="vboxsvga"))
    machine.load_driver()
    yield machine
    bench.stop()


def test_the_log_says_once_what_is_missing(vboxsvga):
    lines = [line for line in vboxsvga.kernel_log() if "VBoxSVGA" in line]
    assert len(lines) == 1 and "set the graphics controller to VBoxVGA" in lines[0]
    assert vboxsvga.counters()["screens"] == 1


def test_one_screen_shows_exact_pixels_a_cursor_and_blanks(vboxsvga):
    with Kms(vboxsvga) as kms:
        buffer = kms.buffer(801, 603, seed=1)
        kms.show(buffer)
        await_window(vboxsvga, buffer.picture)

        kms.rect(buffer, (10, 20, 30, 40), 0xffffff)
        kms.dirty(buffer, (10, 20, 30, 40))
        picture = overlay(buffer.picture, solid(30, 40, 0xffffff), 10, 20)
        await_window(vboxsvga, picture)

        kms.cursor(kms.buffer(16, 16, "ARGB8888", fill=0xff00ff00), hot=(3, 4))
        kms.move_cursor(100, 200)
        await_window(vboxsvga, overlay(picture, solid(16, 16, 0x00ff00), 100, 200))
        kms.cursor(None)

        kms.dpms(False)
        await_window(vboxsvga, solid(801, 603, 0))
        kms.dpms(True)
        await_window(vboxsvga, picture)
