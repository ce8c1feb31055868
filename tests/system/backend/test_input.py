# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A viewer's keyboard and pointer, through the kernel's xen-kbdfront."""

import signal

import numpy
import pytest

from backend.displif import listing
from backend.viewer import Viewer
from tools.lab import start_weston, wait_until
from tools.lab.desktop import WAYLAND_DISPLAY

# Clears the terminal, and shows a number and a green bar of that many cells.
SAY = r"""#!/bin/sh
printf '\033[2J\033[H\033[?25l%s\033[42m%*s\033[0m' "$1" "$1" ''
"""


def await_connections(dom0, guest):
    wait_until(lambda: [device["state"] for device in listing(dom0)[guest.domid]["devices"]]
               == ["Connected"] * 2, "the display and the keyboard")


@pytest.fixture
def socket(dom0, guest, daemon):
    guest.xl("vkb-attach", "backend-type=linux feature-abs-pointer=1 width=32767 height=32767")
    guest.xl("vdispl-attach", "connectors=main:640x480")
    await_connections(dom0, guest)
    yield f"/run/transom/vnc-{guest.domid}-0-0"
    guest.xl("vdispl-detach", "0")
    guest.xl("vkb-detach", "0")


def listen_to(guest, name):
    node = guest.output(f"basename $(dirname $(grep -l 'Xen Virtual {name}' "
                        "/sys/class/input/event*/device/name) | sed 's,/device,,')")
    evtest = guest.start(f"exec stdbuf -oL evtest --grab /dev/input/{node}")
    evtest.expect("Testing")
    return evtest


def in_order(*events):
    return r"(?s:.*)".join(rf"\({code}\), value {value}$" for code, value in events)


@pytest.mark.full
def test_events_arrive_in_order_also_from_a_successor(xen, dom0, guest, socket):
    with listen_to(guest, "Keyboard") as keyboard, listen_to(guest, "Pointer") as pointer:
        xen.stop_backend(signal.SIGKILL)
        xen.start_backend().expect("ready")
        await_connections(dom0, guest)

        with Viewer(dom0, socket) as viewer:
            viewer.picture()
            for buttons in (0, 1, 0, 8, 0):
                viewer.do(f"pointer 320 120 {buttons}")
            pointer.expect(in_order(("ABS_X", 16409), ("ABS_Y", 8226), ("BTN_LEFT", 1),
                                    ("BTN_LEFT", 0), ("REL_WHEEL", 1)))

            viewer.do("type ?")
            keyboard.expect(in_order(("KEY_LEFTSHIFT", 1), ("KEY_SLASH", 1), ("KEY_LEFTSHIFT", 0),
                                     ("KEY_SLASH", 0)))
            # More than the ring or evdev holds
            viewer.do("type " + "a" * 40 + "z")
            keyboard.expect(in_order(("KEY_Z", 0)))
            assert keyboard.stdout.count("(KEY_A), value 1") == 40

            viewer.do("scancode 29 1")
            keyboard.expect(in_order(("KEY_LEFTCTRL", 1)))
        keyboard.expect(in_order(("KEY_LEFTCTRL", 0)))


def test_typing_into_a_terminal_under_weston_and_resizing_it(dom0, guest, socket):
    guest.write("/tmp/shell", "#!/bin/sh\ntty >/tmp/tty\nPATH=/tmp:$PATH PS1= exec sh\n")
    guest.write("/tmp/say", SAY)
    guest.run("chmod +x /tmp/shell /tmp/say; rm -f /tmp/tty")
    with (start_weston(guest, "--shell=kiosk", "[keyboard]\nrepeat-rate=0\n"),
          guest.start(f"WAYLAND_DISPLAY={WAYLAND_DISPLAY} exec weston-terminal --shell=/tmp/shell"),
          Viewer(dom0, socket) as viewer):
        guest.wait_for("test -s /tmp/tty")

        def picture_of(number):
            """What the terminal looks like when the guest says the number by itself."""
            guest.run(f"/tmp/say {number} >$(cat /tmp/tty)")

            def finished():
                picture = viewer.picture()
                red, green, blue = numpy.moveaxis(picture, 2, 0)
                bar = ((green > 120) & (red < 40) & (blue < 40)).sum(axis=1).max()
                return (bar > 100 if number > 20 else 0 < bar < 100) and [picture]

            return wait_until(finished, f"{number} on the screen")[0]

        # The window may still be settling in the first picture.
        picture_of(2)
        expected = picture_of(42)
        picture_of(2)
        viewer.enter("say $((6*7))")
        viewer.await_picture(expected)

        viewer.do("resize 801 601")
        guest.wait_for("head -1 /sys/class/drm/card*-Virtual-*/modes | grep -x 801x601")
