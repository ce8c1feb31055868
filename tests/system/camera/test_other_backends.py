# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The driver against a backend that behaves like camera_be, and against one that misbehaves."""

import contextlib
import errno

import pytest

from tools.lab import wait_until

from . import rig
from .client import BRIGHTNESS, CONTRAST, FLAG_ERROR, HUE, SATURATION, USERPTR, Capture

pytestmark = pytest.mark.hostile

PICTURE = ("YUYV", 320, 240)


@contextlib.contextmanager
def other_backend(xen, faults=""):
    xen.stop_backend()
    options = f"--camera-faults {faults}" if faults else ""
    with xen.dom0.start(f"exec transom-test-backend serve {options}") as backend:
        yield backend
        assert backend.running, backend.log


def assert_streams(capture, picture=PICTURE, **options):
    capture.set_format(*picture)
    capture.start(**options)
    frames = capture.take(10)
    capture.stop()
    rig.assert_shows_card(frames, rig.card_crcs(capture.machine, *picture))


def test_a_backend_that_behaves_like_camera_be(xen, served):
    with other_backend(xen), Capture(served, rig.attach(served)) as capture:
        assert capture.control(BRIGHTNESS) == 128
        assert capture.rate(15, 1) == capture.rate(5, 1) == (15, 1)
        assert_streams(capture, count=8)
        assert_streams(capture, ("MJPG", 320, 240))
        assert_streams(capture, ("NV12", 360, 270), memory=USERPTR, offset=1000)
        rig.detach(served)


@pytest.mark.full
def test_controls_keep_their_flags(xen, served):
    with other_backend(xen, "odd-controls"), Capture(served, rig.attach(served)) as capture:
        for attempt in (lambda: capture.control(CONTRAST, 1), lambda: capture.control(SATURATION)):
            with pytest.raises(OSError) as refusal:
                attempt()
            assert refusal.value.errno == errno.EACCES
        assert capture.control(SATURATION, 1) == 1
        assert capture.control(HUE) + 1 == capture.control(HUE)


@pytest.mark.parametrize("fault, words", [
    ("short-layout", "too small for its rows"),
    pytest.param("no-camera", "all zeros", marks=pytest.mark.full)])
def test_an_impossible_answer_is_refused(xen, served, fault, words):
    with other_backend(xen, fault), Capture(served, rig.attach(served)) as capture:
        with pytest.raises(OSError) as refusal:
            capture.start()
        assert refusal.value.errno == errno.EIO
        rig.await_log(served, words)


@pytest.mark.full
def test_a_frame_longer_than_its_buffer_is_an_error(xen, served):
    with other_backend(xen, "long-frames"), Capture(served, rig.attach(served)) as capture:
        capture.start()
        assert all(frame.flags & FLAG_ERROR and frame.size == 0 for frame in capture.take(3))


@pytest.mark.full
def test_pages_wait_until_the_backend_unmaps_them(xen, served):
    with other_backend(xen, "never-unmap"), Capture(served, rig.attach(served)) as capture:
        assert_streams(capture)
        assert rig.counters(served)["grants-stranded"] == 4 * 38
    wait_until(lambda: rig.counters(served)["grants-stranded"] == 0, "the grants' return")


@pytest.mark.full
@pytest.mark.parametrize("fault", ["unknown-event", "storm", "reorder"])
def test_frames_come_despite(xen, served, fault):
    with other_backend(xen, fault), Capture(served, rig.attach(served)) as capture:
        assert_streams(capture)


# What the driver logs of each fault. It cannot always tell what the last two are.
CAUSES = {"index-leap": "response index", "index-back": "response index",
          "duplicate-id": "response index", "unknown-id": "not in flight",
          "wrong-operation": "as operation", "odd-status": "refused CONFIG_SET",
          "event-leap": "event index", "event-back": "event index", "silence": "did not answer",
          "rewrite": None, "random-states": None}


@pytest.mark.parametrize("fault", [
    pytest.param(fault, marks=() if fault == "index-leap" else pytest.mark.full)
    for fault in CAUSES])
def test_a_capture_goes_on_once_a_good_backend_is_back(xen, guest, card, fault):
    with Capture(guest, card) as capture, rig.parameters(guest, patience_ms=600000):
        capture.set_format(*PICTURE)
        count = capture.start()
        assert capture.poll()
        seen = len(guest.kernel_log())
        with other_backend(xen, fault), rig.parameters(guest, timeout_ms=1000):
            capture.take(1)
            if CAUSES[fault]:
                rig.await_log(guest, CAUSES[fault], seen)
            else:
                xen.dom0.wait_for("transom list --json | grep -q injected")
        xen.start_backend()
        frames = capture.take(count + 2)
    assert frames[-1].crc in rig.card_crcs(guest, *PICTURE)


@pytest.mark.full
def test_a_backend_that_answers_but_sends_no_frame_is_an_error(xen, served):
    with other_backend(xen, "no-frames"), Capture(served, rig.attach(served)) as capture:
        capture.start()
        with rig.parameters(served, patience_ms=2000), pytest.raises(OSError) as failure:
            capture.take(1)
        assert failure.value.errno == errno.EIO
