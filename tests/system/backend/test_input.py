# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A viewer's keyboard and pointer, through the kernel's xen-kbdfront."""

import signal

import numpy
import pytest

from backend.viewer import Viewer
from backend.vkb import (ABSOLUTE, await_connections, events, in_order, listen_to, socket_of, taps,
                         vkb)
from display.vdispl import Vdispl
from tools.lab import start_weston, wait_until
from tools.lab.desktop import WAYLAND_DISPLAY

DEAD_CIRCUMFLEX = 0xfe52

# Clears the terminal, and shows a number and a green bar of that many cells.
SAY = r"""#!/bin/sh
printf '\033[2J\033[H\033[?25l%s\033[42m%*s\033[0m' "$1" "$1" ''
"""


@pytest.fixture
def socket(dom0, guest, daemon):
    with vkb(guest, ABSOLUTE), Vdispl(guest, "640x480"):
        await_connections(dom0, guest)
        yield socket_of(guest)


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


@pytest.mark.full
def test_what_cannot_be_typed_is_logged_without_the_character(guest, dom0, daemon, socket):
    with listen_to(guest, "Keyboard") as keyboard, Viewer(dom0, socket) as viewer:
        for step in ("key 233 1", "key 233 0", "type z"):
            viewer.do(step)
        keyboard.expect(in_order(("KEY_Z", 0)))
    assert events(keyboard) == taps("KEY_Z")
    daemon.expect('a character that the layout "us" does not have; .* --keyboard-layout$')


@pytest.mark.full
def test_no_viewer_and_no_daemon_leaves_caps_lock_on_or_a_key_down(xen, dom0, guest, socket):
    def lock(viewer):
        viewer.do("scancode 58 1")
        viewer.do("scancode 58 0")

    with listen_to(guest, "Keyboard") as keyboard:
        with Viewer(dom0, socket) as viewer:
            lock(viewer)
            keyboard.expect(in_order(*taps("KEY_CAPSLOCK")))
        keyboard.expect(in_order(*taps("KEY_CAPSLOCK", "KEY_CAPSLOCK")))

        with Viewer(dom0, socket) as viewer:
            lock(viewer)
            viewer.do("scancode 29 1")
            keyboard.expect(in_order(("KEY_LEFTCTRL", 1)))
            xen.stop_backend(signal.SIGKILL)
        xen.start_backend().expect("ready")
        await_connections(dom0, guest)
        with Viewer(dom0, socket) as viewer:
            viewer.do("type a")
            keyboard.expect(in_order(("KEY_A", 0)))
    assert events(keyboard) == taps(*["KEY_CAPSLOCK"] * 3, "KEY_LEFTCTRL", "KEY_CAPSLOCK", "KEY_A")


@pytest.mark.full
def test_two_screens_share_one_pointer_side_by_side(dom0, guest, daemon):
    def click(connector):
        """Gives the pixel of the guest's desktop, as a fraction of its size."""
        with listen_to(guest, "Pointer") as pointer, \
                Viewer(dom0, socket_of(guest, connector)) as viewer:
            for step in ("0 0 0", "100 50 1", "100 50 0"):
                viewer.do(f"pointer {step}")
            pointer.expect(in_order(("BTN_LEFT", 0)))
        latest = dict(events(pointer))
        return numpy.array([latest["ABS_X"], latest["ABS_Y"]]) / 32768

    with vkb(guest, ABSOLUTE), Vdispl(guest, "320x240", "400x300") as display, \
            display.ready().open() as kms:
        await_connections(dom0, guest)
        for connector, size in enumerate([(320, 240), (400, 300)]):
            kms.show(buffer := kms.buffer(*size, seed=1), connector)
            display.shows(buffer.picture, connector)
        assert list(click(0) * (720, 300) // 1) == [100, 50]
        assert list(click(1) * (720, 300) // 1) == [420, 50]

        kms.off(0)
        wait_until(display.is_dark, "the first screen to go off")
        assert list(click(1) * (400, 300) // 1) == [100, 50]


@pytest.mark.full
def test_text_reaches_a_program_in_a_guest_with_another_layout(xen, dom0, guest):
    xen.start_backend(f"--keyboard-layout fr --keyboard-layout {guest.name}=de").expect("ready")
    guest.write("/tmp/shell", "#!/bin/sh\nexec cat >/tmp/typed\n")
    guest.run("chmod +x /tmp/shell; rm -f /tmp/typed")
    with (vkb(guest, ABSOLUTE), Vdispl(guest, "320x240") as display,
          start_weston(display.ready().guest, "--shell=kiosk",
                       "[keyboard]\nrepeat-rate=0\nkeymap_layout=de\n"),
          guest.start(f"LC_ALL=C.UTF-8 WAYLAND_DISPLAY={WAYLAND_DISPLAY} "
                      "exec weston-terminal --shell=/tmp/shell"),
          Viewer(dom0, socket_of(guest)) as viewer):
        guest.wait_for("test -e /tmp/typed")
        await_connections(dom0, guest)
        # Keys go nowhere until the window has the focus.
        wait_until(lambda: dom0.run("echo | transom type guest") and guest.read("/tmp/typed"))

        dom0.run("transom type guest", input="Zwölf Éclairs @ 3€ ^_^\n")
        for keysym in (*map(ord, "y{à"), DEAD_CIRCUMFLEX, ord("O")):
            viewer.do(f"key {keysym} 1")
            viewer.do(f"key {keysym} 0")
        viewer.enter("z")
        wait_until(lambda: guest.read("/tmp/typed").endswith(b"z\n"), "the last line")
        # weston-terminal adds a zero byte for a dead key, and after a letter that is not ASCII.
        typed = guest.read("/tmp/typed").decode().replace("\0", "")
        assert typed.lstrip() == "Zwölf Éclairs @ 3€ ^_^\ny{àÔz\n"
