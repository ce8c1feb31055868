# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""`transom view` as a window, under X11 and under Wayland."""

import numpy
import pytest

from backend.vkb import TOUCHSCREEN, await_connections, in_order, listen_to, vkb
from display.test_extension import paint
from tools.lab import assert_same_pixels, start_weston, wait_until
from tools.lab.desktop import WAYLAND_DISPLAY

from .host import KEY_A, KEY_F, KEY_LEFTALT, KEY_LEFTCTRL, SIZE

X_SIZE = (800, 600)


def await_x_picture(dom0, expected):
    """With no window manager, the window is at the top left. Xvfb's file ends with the pixels."""
    def compare():
        data = dom0.read("/tmp/Xvfb_screen0")[-X_SIZE[0] * X_SIZE[1] * 4:]
        screen = numpy.frombuffer(data, numpy.uint8).reshape(*X_SIZE[::-1], 4)[..., 2::-1]
        return assert_same_pixels(screen[:expected.shape[0], :expected.shape[1]], expected)

    wait_until(compare, timeout=300)


@pytest.mark.full
def test_under_x11_it_shows_resizes_and_types_as_the_user_of_sudo(desk, dom0, guest, kms):
    def xdotool(commands):
        dom0.run(f"DISPLAY=:7 xdotool search --onlyvisible --name '^guest ' {commands}")

    buffer = kms.buffer(*SIZE, seed=1)
    kms.show(buffer)
    desk.start("exec Xvfb :7 -displayfd 1 -nocursor -fbdir /tmp -screen 0 {}x{}x24".format(*X_SIZE)
               ).readline(300)
    with vkb(guest):
        await_connections(dom0, guest)
        view = desk.start("SUDO_UID=1 DISPLAY=:7 exec transom view guest")
        await_x_picture(dom0, buffer.picture)
        assert dom0.succeeds("pgrep -u 1 -f transom-view-window")
        changed = paint(kms, buffer, buffer.picture, 33, 21, 10, 10)
        kms.dirty(buffer, (33, 21, 10, 10))
        await_x_picture(dom0, changed)

        with listen_to(guest, "Keyboard") as keyboard, listen_to(guest, "Pointer") as pointer:
            xdotool("windowfocus mousemove 320 120 click 1 click 4")
            dom0.run("DISPLAY=:7 xdotool key a")
            pointer.expect(in_order(("ABS_X", 16409), ("ABS_Y", 8226), ("BTN_LEFT", 1),
                                    ("BTN_LEFT", 0), ("REL_WHEEL", 1)))
            keyboard.expect(in_order(("KEY_A", 1), ("KEY_A", 0)))

        xdotool("windowsize 701 501")
        wait_until(lambda: kms.preferred_size() == (701, 501), "the window's size in the guest")
        resized = kms.buffer(701, 501, seed=2)
        kms.show(resized)
        await_x_picture(dom0, resized.picture)
        assert view.running and not view.log


@pytest.mark.full
def test_under_wayland_a_key_fills_the_screen_and_fingers_arrive(xen, desk, dom0, guest, kms):
    size = (800, 600)
    desk.card.write("connectors/left/mode", "800x600")
    desk.card.write("connectors/right/status", "disconnected")
    keyboard, screen = desk.plug_in("keyboard"), desk.plug_in("touchscreen")
    small = kms.buffer(320, 240, fill=0xff8000)
    kms.show(small)

    with vkb(guest, TOUCHSCREEN), start_weston(dom0):
        await_connections(dom0, guest)
        desk.start(f"WAYLAND_DISPLAY={WAYLAND_DISPLAY} exec transom view guest")
        wait_until(lambda: (desk.picture(size) == (255, 128, 0)).all(axis=2).sum() == 320 * 240,
                   "the window", timeout=300)

        keyboard.press(KEY_LEFTCTRL, KEY_LEFTALT, KEY_F)
        wait_until(lambda: kms.preferred_size() == size, "the screen's size in the guest")
        large = kms.buffer(*size, seed=2)
        kms.show(large)
        desk.shows(large.picture)

        xen.stop_backend()
        desk.shows(numpy.zeros_like(large.picture))
        xen.start_backend()
        desk.shows(large.picture)

        await_connections(dom0, guest)
        with listen_to(guest, "Keyboard") as keys, listen_to(guest, "Multi-touch") as touches:
            keyboard.press(KEY_A)
            keys.expect(in_order(("KEY_A", 1), ("KEY_A", 0)))
            screen.touch(0, 250, 500)
            screen.touch(1, 750, 500)
            touches.expect(in_order(("ABS_MT_POSITION_X", 8212), ("ABS_MT_SLOT", 1),
                                    ("ABS_MT_POSITION_X", 24596)))
