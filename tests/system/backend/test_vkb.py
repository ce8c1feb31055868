# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The daemon against the habits of the kernel's xen-kbdfront."""

import re

import pytest

from backend.viewer import Viewer
from backend.vkb import (ABSOLUTE, await_connections, events, in_order, listen_to, socket_of, taps,
                         vkb)
from display.vdispl import Vdispl


def frontend_of(guest):
    return f"/local/domain/{guest.domid}/device/vkbd/0"


def await_probe(dom0, guest):
    dom0.wait_for(f"xenstore-exists {frontend_of(guest)}/page-gref")


def test_no_key_is_sent_to_a_vkb_without_a_pointer(dom0, guest, daemon):
    with vkb(guest, "feature-disable-pointer=1"), Vdispl(guest, "320x240"):
        await_connections(dom0, guest)
        with Viewer(dom0, socket_of(guest)) as viewer:
            viewer.do("type a")
            viewer.do("pointer 1 1 1")
            daemon.expect("dropping a viewer's key: .* remove feature-disable-pointer")
            daemon.expect("a viewer clicks, but no pointer is connected")
        assert "would crash" in dom0.run("transom type guest a", check=False).stderr
        assert guest.succeeds("true")


@pytest.mark.full
def test_only_buttons_are_sent_to_a_vkb_without_a_keyboard(dom0, guest, daemon):
    with vkb(guest, f"{ABSOLUTE} feature-disable-keyboard=1"), Vdispl(guest, "320x240"):
        await_connections(dom0, guest)
        with listen_to(guest, "Pointer") as pointer, Viewer(dom0, socket_of(guest)) as viewer:
            for step in ("type a", "pointer 1 1 1", "pointer 1 1 0"):
                viewer.do(step)
            pointer.expect(in_order(*taps("BTN_LEFT")))
        daemon.expect("dropping a viewer's key: it has feature-disable-keyboard")


@pytest.mark.full
@pytest.mark.parametrize("settings", ["", "feature-abs-pointer=1"])
def test_a_guest_that_probes_before_the_daemon_gets_an_absolute_pointer(xen, dom0, guest, settings):
    def ranges():
        with listen_to(guest, "Pointer") as pointer:
            return re.findall(r"Max +(\d+)", pointer.stdout)

    # xen-kbdfront is built in, and remembers the last range that it was given.
    xen.restart()
    with vkb(guest, settings):
        await_probe(dom0, guest)
        assert ranges() == (["800", "600"] if settings else [])
        xen.start_backend().expect("vinput 0: connected")
        assert ranges() == ["32767", "32767"]


@pytest.mark.full
def test_a_keyboard_comes_back_after_a_failed_connection(xen, dom0, guest):
    xen.stop_backend()
    with vkb(guest, ABSOLUTE):
        await_probe(dom0, guest)
        node = f"{frontend_of(guest)}/page-gref"
        grant = dom0.output(f"xenstore-read {node}; xenstore-write {node} nonsense")
        with dom0.start(f"xenstore-watch {frontend_of(guest)}/state | while read -r path; "
                        "do xenstore-read $path; done") as states:
            xen.start_backend().expect("closing: .*page-gref")
            states.expect("^6$")
        dom0.run(f"xenstore-write {node} {grant}")
        await_connections(dom0, guest)
        with listen_to(guest, "Keyboard") as keyboard:
            dom0.run("transom type guest a")
            keyboard.expect(in_order(*taps("KEY_A")))


@pytest.mark.full
def test_after_a_restore_the_same_pointer_moves_and_no_key_is_down(xen, dom0, daemon):
    config = ['vdispl=["connectors=main:640x480"]', 'vkb=["backend-type=linux"]']
    with xen.boot_guest("desk", megabytes=320, config=config) as guest:
        await_connections(dom0, guest)
        with listen_to(guest, "Pointer") as pointer, listen_to(guest, "Keyboard") as keyboard:
            with Viewer(dom0, socket_of(guest)) as viewer:
                viewer.do("scancode 29 1")
                keyboard.expect(in_order(("KEY_LEFTCTRL", 1)))
                guest.save()
            guest.restore()
            await_connections(dom0, guest)
            keyboard.expect(in_order(("KEY_LEFTCTRL", 0)))
            with Viewer(dom0, socket_of(guest)) as viewer:
                for step in ("0 0 0", "320 120 8", "320 120 1"):
                    viewer.do(f"pointer {step}")
                pointer.expect(in_order(("BTN_LEFT", 1)))
        assert events(pointer)[2:6] == [("ABS_X", 16409), ("ABS_Y", 8226), ("REL_WHEEL", 1),
                                        ("BTN_LEFT", 1)]
