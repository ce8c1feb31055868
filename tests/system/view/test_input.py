# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""From uinput in dom0, through `transom view --monitor`, to libinput in the guest."""

import contextlib
import re

import pytest

from backend.vkb import TOUCHSCREEN, await_connections, vkb

from .host import BTN_LEFT, EV_KEY, EV_REL, KEY_A, KEY_B, KEY_LEFTALT, KEY_LEFTCTRL, KEY_Q, SIZE

REL_X, REL_WHEEL = 0, 8


@contextlib.contextmanager
def libinput_events(guest, settings=""):
    with vkb(guest, settings):
        await_connections(guest.xen.dom0, guest)
        guest.run("udevadm settle")
        with guest.start("exec stdbuf -oL libinput debug-events --show-keycodes") as events:
            events.expect("Xen Virtual " + ("Multi-touch" if settings else "Pointer"))
            yield events


def in_order(*patterns):
    return r"(?s:.*)".join(patterns)


@pytest.fixture
def shown(desk, kms):
    buffer = kms.buffer(*SIZE, seed=1)
    kms.show(buffer)
    return buffer.picture


def test_keys_clicks_and_several_fingers_arrive(desk, guest, shown):
    keyboard = desk.plug_in("keyboard")
    with libinput_events(guest, TOUCHSCREEN) as events:
        view = desk.view()
        mouse, screen = desk.plug_in("mouse"), desk.plug_in("touchscreen")
        for kind in "keyboard", "mouse", "touchscreen":
            view.expect(f'taking input from "{kind}"')
        desk.shows(shown)

        keyboard.press(KEY_A)
        events.expect(in_order(r"KEY_A \(30\) pressed", r"KEY_A \(30\) released"))

        for _ in range(4):
            mouse.send((EV_REL, REL_X, 1000))
        mouse.press(BTN_LEFT)
        events.expect(in_order(r"MOTION_ABSOLUTE.* 99\.9\d/ *0\.1", "BTN_LEFT.* pressed",
                               "BTN_LEFT.* released"))
        mouse.send((EV_REL, REL_WHEEL, -1))
        events.expect(r"SCROLL_WHEEL.*\svert 15\.00")

        screen.touch(0, 250, 500)
        screen.touch(1, 750, 125)
        screen.touch(0, 500, 500)
        screen.lift(1)
        events.expect(in_order(r"TOUCH_DOWN.*\s0 \(0\) 25\.\d+/50\.",
                               r"TOUCH_DOWN.*\s1 \(1\) 75\.\d+/12\.",
                               r"TOUCH_MOTION.*\s0 \(0\) 50\.\d+/50\.", r"TOUCH_UP.*\s1 \(1\)"))

        keyboard.send((EV_KEY, KEY_B, 1))
        events.expect(r"KEY_B \(48\) pressed")
        view.kill()
        events.expect(r"KEY_B \(48\) released")
        events.expect(r"TOUCH_UP.*\s0 \(0\)")


def test_a_finger_is_the_pointer_in_a_guest_without_a_touchscreen(xen, desk, guest, shown):
    screen = desk.plug_in("touchscreen")
    with libinput_events(guest) as events:
        desk.view().expect("taking input")
        desk.shows(shown)
        screen.touch(0, 250, 500)
        screen.touch(1, 750, 750)
        screen.lift(0)
        events.expect(in_order(r"MOTION_ABSOLUTE.* 25\.\d+/ *50\.", "BTN_LEFT.* pressed",
                               "BTN_LEFT.* released"))
        xen.backend.expect(f"add {TOUCHSCREEN.replace(' ', ',')} to")


@pytest.mark.full
def test_each_device_goes_to_one_monitor_and_a_terminal_can_quit(desk, shown):
    rule = f'ATTRS{{name}}=="right one", ENV{{WL_OUTPUT}}="{desk.names[1]}"'
    desk.dom0.write("/etc/udev/rules.d/70-output.rules", rule + "\n")
    desk.dom0.run("udevadm control --reload")
    desk.plug_in("touchscreen", "right one")
    keyboard = desk.plug_in("keyboard")
    desk.dom0.run("udevadm settle")

    left = desk.start(f"exec script -qec 'transom view --monitor {desk.names[0]} guest' /dev/null")
    left.expect('taking input from "keyboard"')
    right = desk.view(monitor=1)
    right.expect('taking input from "right one"')
    for monitor in 0, 1:
        desk.shows(shown, monitor)
    assert not re.search('from "right one"', left.log) and not re.search('"keyboard"', right.log)

    keyboard.press(KEY_LEFTCTRL, KEY_LEFTALT, KEY_Q)
    assert left.wait().ok and right.running
