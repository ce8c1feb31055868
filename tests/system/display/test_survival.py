# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The picture under a running weston outlives its backend, and the guest's own suspension."""

import contextlib
import signal

import numpy
import pytest

from display.vdispl import Vdispl, request_timeout
from tools.lab import start_weston, wait_until
from tools.lab.desktop import WAYLAND_DISPLAY

# Without a clock or an animation, weston draws once and then never again. A window that fades
# out would still cause flips after it had become invisible.
STILL_DESKTOP = "[shell]\npanel-position=none\nstartup-animation=none\nclose-animation=none\n"
ANIMATION = f"WAYLAND_DEBUG=1 WAYLAND_DISPLAY={WAYLAND_DISPLAY} exec weston-simple-shm"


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
        before = self.display.status()
        yield
        self.display.await_state("Connected", before["reconnects"] + reconnects)
        self.display.shows(self.picture)
        if reconnects == 0:
            after = self.display.status()
            assert all(after[name] == before[name] for name in ("reconnects", "timeouts"))
        assert self.display.card == self.card
        assert self.weston.running
        assert self.weston.log == self.log

    def await_window(self):
        self.display.await_picture(lambda picture: not numpy.array_equal(picture, self.picture),
                                   "the client's window")

    @contextlib.contextmanager
    def request_in_flight(self):
        """Stops the backend and opens a window. Gives what continues it and awaits the window."""
        guest = self.display.guest
        backend = guest.xen.backend

        def continue_backend():
            backend.signal(signal.SIGCONT)
            self.await_window()

        backend.signal(signal.SIGSTOP)
        try:
            requests = self.display.status()["requests"]
            with guest.start(ANIMATION):
                wait_until(lambda: self.display.status()["requests"] > requests, "a request")
                yield continue_backend
        finally:
            backend.signal(signal.SIGCONT)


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


def test_the_backend_is_stopped_and_continued(desktop):
    with desktop.surviving(reconnects=0), desktop.request_in_flight() as continue_backend:
        continue_backend()


@pytest.mark.parametrize("answered", [False, pytest.param(True, marks=pytest.mark.full)],
                         ids=["backend-paused-too", "answered-meanwhile"])
def test_the_guest_is_paused_past_the_time_limit(xen, guest, desktop, answered):
    limit = int(guest.output("cat /sys/module/transom_xen/parameters/timeout_ms")) / 1000
    with desktop.surviving(reconnects=0), desktop.request_in_flight() as continue_backend:
        resume = f"kill -CONT {xen.backend.pid};" if answered else ""
        xen.dom0.run(f"xl pause {guest.domid}; {resume} sleep {limit}; xl unpause {guest.domid}")
        # By the time of this answer, the guest has run its overdue timers.
        assert desktop.display.status()["state"] == "Connected"
        continue_backend()


def test_the_guest_is_saved_and_restored(guest, desktop):
    with desktop.surviving(reconnects=1):
        guest.save()
        guest.restore()


def test_a_client_animates_on_while_the_backend_is_stopped_past_the_limit(xen, guest, desktop):
    display = desktop.display
    complaints = len(display.log("did not answer"))
    with desktop.surviving(reconnects=1), guest.start(ANIMATION) as animation:
        desktop.await_window()
        try:
            with request_timeout(guest):
                xen.backend.signal(signal.SIGSTOP)
                display.await_state("Initialising")
            assert len(display.log("did not answer")) == complaints + 1
            frames = animation.log.count(".commit()")
            wait_until(lambda: animation.log.count(".commit()") > frames + 5, "more frames")
        finally:
            xen.backend.signal(signal.SIGCONT)
