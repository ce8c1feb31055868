# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What desktops and the console are told of a Xen display's monitors."""

import pytest

from display.vdispl import Vdispl
from kms.color import assert_night_light_works
from tools.lab import wait_until


@pytest.fixture(autouse=True)
def backend(xen):
    return xen.start_backend()


def test_the_console_stays_lit_and_follows_the_window_within_its_framebuffer(guest):
    def shows_text_at(width, height):
        def has_new_text(picture):
            guest.run("yes text | head -20 >/dev/tty1")
            return picture.shape[:2] == (height, width) and picture[:64].any()

        display.await_picture(has_new_text, f"text on a console of {width}x{height}")

    with Vdispl(guest, "400x300").ready() as display:
        guest.wait_for("test -e /dev/fb0")
        shows_text_at(400, 300)
        display.write_node("0/resolution", "320x200")
        shows_text_at(320, 200)
        display.write_node("0/resolution", "1280x800")
        shows_text_at(400, 300)
        guest.wait_for(f"head -1 {display.sysfs}/drm/card*/card*-Virtual-*/modes "
                       "| grep -x 1280x800")


def test_the_host_can_name_a_rate(guest):
    with Vdispl(guest, "320x200") as display, display.ready().open() as kms:
        for text, hz in ("144", 144), ("1001", 60), ("50", 50), ("59.94", 60):
            display.write_node("0/refresh-rate", text)
            display.write_node("0/resolution", "320x200")
            wait_until(lambda: f"320x200@{hz}*" in kms.modes(), f"{hz} Hz")
        assert len(display.log("expected 1 to 1000, in whole Hz")) == 2


def test_monitors_have_the_usual_sizes_and_stand_in_a_row(guest):
    def positions():
        connectors = (kms.properties(f"connector{number}") for number in range(3))
        return [(each["suggested X"], each["suggested Y"]) for each in connectors]

    with Vdispl(guest, "1920x1080", "801x603", "320x200") as display, display.ready().open() as kms:
        assert kms.preferred_size() == (1920, 1080)
        assert {"1280x720", "1024x768"} <= {mode.split("@")[0] for mode in kms.modes()}
        assert positions() == [(0, 0), (1920, 0), (2721, 0)]
        # Our daemon's EDID would change with every size.
        assert kms.properties("connector0")["EDID"] == 0

        display.write_node("0/resolution", "1000x700")
        wait_until(lambda: positions() == [(0, 0), (1000, 0), (1801, 0)], "the row to close up")


def test_a_legacy_cursor_moves_while_a_flip_is_pending(guest):
    with Vdispl(guest, "320x240") as display, display.ready().open(api="legacy") as kms:
        buffer = kms.buffer(320, 240, seed=1)
        kms.show(buffer, refresh=1)
        kms.cursor(kms.buffer(64, 64, "ARGB8888", seed=3))

        def moves_before_the_next_vblank(x):
            before = kms.flip(buffer)
            kms.flip(buffer, wait=False)
            kms.move_cursor(x, 60)
            after = kms.vblank(count=0)
            kms.event()
            return after.sequence == before.sequence

        # A move that waited for the flip would never do so, however idle the machine.
        assert any(moves_before_the_next_vblank(x) for x in range(20))


def test_night_light_reaches_the_host(guest):
    with Vdispl(guest, "320x240") as display, display.ready().open() as kms:
        buffer = kms.buffer(320, 240, seed=1)
        kms.show(buffer)
        assert_night_light_works(kms, buffer, guest.screenshot)
