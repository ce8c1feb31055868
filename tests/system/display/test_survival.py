# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The picture under a running weston outlives its backend, and the guest's own suspension."""

import contextlib
import signal

import numpy
import pytest

from display.vdispl import Vdispl, short_time_limit
from tools.lab import start_weston, wait_until
from tools.lab.desktop import WAYLAND_DISPLAY

# Without a clock or an animation, weston draws once and then never again.
STILL_DESKTOP = "[shell]\npanel-position=none\nstartup-animation=none\n"


class Desktop:
    def __init__(self, display, weston):
        self.display = display
        self.weston = weston
        self.card = display.card
        self.picture = display.await_picture(lambda picture: picture.any(axis=2).all(),
                                             "weston's wallpaper")
        self.log = weston.log

    @contextlib.contextmanager
    def surviving(self, reconnects):
        before = self.display.status()["reconnects"]
        yield
        self.display.await_state("Connected", before + reconnects)
        self.display.shows(self.picture)
        assert self.display.card == self.card
        assert self.weston.running
        assert self.weston.log == self.log


@pytest.fixture(scope="module")
def desktop(xen):
    xen.start_backend()
    with Vdispl(xen.guest, "800x600") as display:
        display.ready()
        with start_weston(xen.guest, config=STILL_DESKTOP) as weston:
            yield Desktop(display, weston)


def test_the_backend_is_killed_and_restarted(xen, desktop):
    with desktop.surviving(reconnects=1):
        xen.stop_backend(signal.SIGKILL)
        xen.start_backend()


def test_the_backend_shuts_down_in_order(xen, desktop):
    with desktop.surviving(reconnects=1):
        xen.stop_backend()
        desktop.display.await_state("Initialising")
        wait_until(lambda: xen.guest.grants() == 0, "every grant to come back")
        xen.start_backend()


@pytest.mark.full
def test_the_rings_outlast_a_backend_that_starts_over(xen, desktop):
    """A new displ_be maps them, and never recovers if they have gone."""
    backend = xen.dom0.output(f"xenstore-read {desktop.display.frontend}/backend")
    with desktop.surviving(reconnects=1):
        xen.stop_backend(signal.SIGKILL)
        with xen.guest.start(f"""cd /sys/kernel/debug/dri/{desktop.card[4:]}; echo watching
                until [[ $(<xen) =~ Initialising.*grants:.([0-9]+) ]]; do :; done
                echo ${{BASH_REMATCH[1]}}""") as watcher:
            watcher.readline()
            xen.dom0.run(f"xenstore-write {backend}/state 1")
            assert watcher.readline() == "2"
        wait_until(lambda: xen.guest.grants() == 0, "the rings to go")
        xen.start_backend()


def test_the_backend_is_stopped_and_continued(xen, desktop):
    with desktop.surviving(reconnects=0):
        xen.backend.signal(signal.SIGSTOP)
        xen.backend.signal(signal.SIGCONT)


def test_the_guest_is_paused(guest, desktop):
    with desktop.surviving(reconnects=0):
        guest.xl("pause")
        guest.xl("unpause")


def test_the_guest_is_saved_and_restored(guest, desktop):
    with desktop.surviving(reconnects=1):
        guest.save()
        guest.restore()


def test_a_client_animates_on_while_the_backend_is_stopped_past_the_limit(xen, guest, desktop):
    display = desktop.display
    client = f"WAYLAND_DEBUG=1 WAYLAND_DISPLAY={WAYLAND_DISPLAY} exec weston-simple-shm"
    with desktop.surviving(reconnects=1), guest.start(client) as animation:
        display.await_picture(lambda picture: not numpy.array_equal(picture, desktop.picture),
                              "the client's window")
        try:
            with short_time_limit(guest):
                xen.backend.signal(signal.SIGSTOP)
                display.await_state("Initialising")
            assert len(display.log("did not answer")) == 1
            frames = animation.log.count(".commit()")
            wait_until(lambda: animation.log.count(".commit()") > frames + 5, "more frames")
        finally:
            xen.backend.signal(signal.SIGCONT)
