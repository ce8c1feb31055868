# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A capture outlives its backend, or ends with an error."""

import contextlib
import errno
import select
import signal
import time

import pytest

from tools.lab import wait_until

from . import rig
from .client import BRIGHTNESS, MMAP, Capture

PICTURE = ("NV12", 320, 240)
BUFFERS = 4


@contextlib.contextmanager
def capture_that_goes_on(guest, node):
    with Capture(guest, node) as capture:
        format = capture.set_format(*PICTURE)
        capture.rate(15, 1)
        capture.control(BRIGHTNESS, 60)
        capture.start(count=BUFFERS)
        before = capture.take(2)
        # The left of the test card's top row is still, and as bright as the control makes it.
        corner = capture.contents(before[0])[0]
        yield
        after = capture.take(BUFFERS + 2)
        assert (capture.format(), capture.rate()) == (format, (15, 1))
        assert capture.contents(after[-1])[0] == corner < 150
        numbers = [frame.sequence for frame in before + after]
        assert numbers == sorted(set(numbers))


def assert_fails(capture):
    with pytest.raises(OSError):
        capture.take(BUFFERS + 1)
    assert capture.poll() & select.POLLERR


@pytest.mark.parametrize("options", ["", pytest.param("--be-alloc", marks=pytest.mark.full)])
def test_the_backend_restarts(xen, served, options):
    with capture_that_goes_on(served, rig.attach(served, options=options)):
        for number in (signal.SIGTERM, signal.SIGKILL):
            connections = rig.counters(served)["reconnects"]
            xen.stop_backend(number)
            xen.start_backend()
            served.wait_for(f"grep -q 'reconnects: {connections + 1}' "
                            "/sys/kernel/debug/media_xen_camera/vcamera-0")


@pytest.mark.full
def test_the_guest_is_saved_and_restored(xen, served):
    with capture_that_goes_on(served, rig.attach(served, options="--be-alloc")):
        with rig.parameters(served, patience_ms=600000):
            served.save()
            served.restore()
            served.wait_for("grep -q 'reconnects: 1' /sys/kernel/debug/media_xen_camera/vcamera-0")
    assert xen.dom0.output("xenstore-list backend/vcamera") == str(served.domid)


@pytest.mark.full
def test_a_pause_of_the_guest_does_not_count_as_waiting(guest, card):
    with Capture(guest, card) as capture, rig.parameters(guest, patience_ms=5000):
        capture.set_format(*PICTURE)
        # At this rate a buffer is nearly always waiting for its frame.
        capture.rate(5, 1)
        capture.start(count=8)
        capture.send("take 30 blind")
        guest.xl("pause")
        try:
            time.sleep(8)
        finally:
            guest.xl("unpause")
        assert len(capture.frames()) == 30


def test_programs_that_wait_for_the_backend_can_be_frozen(xen, guest, card):
    """As for `xl save`, which fails if they cannot be."""
    other = rig.attach(guest)
    with Capture(guest, card) as starting, Capture(guest, other) as stopping, \
            rig.parameters(guest, patience_ms=600000, timeout_ms=600000):
        stopping.set_format(*PICTURE)
        stopping.take(stopping.start(), "keep")
        xen.backend.signal(signal.SIGSTOP)
        try:
            starting.send(f"start {MMAP} {BUFFERS} 0")
            stopping.send("stop")
            wait_until(lambda: guest.output("ps -o state= -C capture").split() == ["D", "D"],
                       "both programs to wait")
            guest.run("""cd /sys/power; trap 'echo none >pm_test' EXIT
                echo 0 >/sys/module/suspend/parameters/pm_test_delay
                echo freezer >pm_test && echo freeze >state""")
        finally:
            xen.backend.signal(signal.SIGCONT)
        stopping.answer()
        starting.answer()
        assert len(starting.take(2)) == 2


def test_a_backend_that_stays_away_is_an_error(xen, guest, card):
    with Capture(guest, card) as capture:
        capture.start(count=BUFFERS)
        xen.stop_backend(signal.SIGKILL)
        with rig.parameters(guest, patience_ms=1000, timeout_ms=1000):
            assert_fails(capture)
            rig.await_log(guest, "the capture has failed")
            capture.stop()
            with pytest.raises(OSError) as refusal:
                capture.set_format(*PICTURE)
            assert refusal.value.errno == errno.ENOTCONN
        xen.start_backend()
        guest.wait_for("grep -q Connected /sys/kernel/debug/media_xen_camera/vcamera-0")
        capture.start()
        assert len(capture.take(2)) == 2


def test_a_detached_camera_is_an_error_and_can_come_back(guest, card):
    with Capture(guest, card) as capture:
        capture.take(capture.start(), "keep")
        capture.send("take 1")
        rig.detach(guest)
        with pytest.raises(OSError):
            capture.frames()
        assert capture.poll() & select.POLLERR
        with Capture(guest, rig.attach(guest)) as again:
            again.start()
            rig.assert_shows_card(again.take(2), rig.card_crcs(guest, "YUYV", 640, 480))


def test_the_hosts_camera_is_unplugged(guest, dom0, vivid):
    with Capture(guest, vivid) as capture:
        capture.set_format("YUYV", 320, 180)
        capture.start(count=BUFFERS)
        # vivid comes back when its last user has closed it.
        with Capture(dom0) as user:
            user.format()
            dom0.run("v4l2-ctl -c disconnect=1", check=False)
            with rig.parameters(guest, patience_ms=2000):
                assert_fails(capture)
        capture.stop()
        capture.start()
        assert len(capture.take(2)) == 2


@pytest.mark.full
def test_the_driver_is_unbound_under_a_capture(guest, card):
    with Capture(guest, card) as capture:
        capture.start(count=BUFFERS)
        guest.run(f"echo vcamera-0 >{rig.DRIVER}/unbind")
        assert_fails(capture)
    guest.run("rmmod media_xen_camera && modprobe media_xen_camera")
    with Capture(guest, rig.node_of(guest)) as capture:
        capture.start()
        assert len(capture.take(2)) == 2
