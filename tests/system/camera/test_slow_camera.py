# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A host camera that hangs in a call holds up only those who use it."""

import pytest

from . import rig
from .client import MMAP, Capture


@pytest.fixture
def starting(xen, guest, dom0):
    """A client whose stream is stuck in the host camera's STREAMON."""
    rig.load_vivid(dom0)
    xen.stop_backend()
    dom0.run("touch /tmp/hold-camera; rm -f /tmp/camera-held")
    with dom0.start("LD_PRELOAD=/usr/local/bin/slow-camera exec transom serve") as daemon:
        daemon.expect("ready")
        node = rig.attach(guest, "/dev/video0", "--formats YUYV")
        try:
            with rig.parameters(guest, timeout_ms=600000, patience_ms=600000), \
                    Capture(guest, node) as capture:
                capture.send(f"start {MMAP} 4 0")
                dom0.wait_for("test -e /tmp/camera-held")
                yield capture
                dom0.run("rm -f /tmp/hold-camera")
        finally:
            dom0.run("rm -f /tmp/hold-camera")
            rig.detach(guest)


def test_another_camera_streams_meanwhile(guest, dom0, starting):
    with Capture(guest, rig.attach(guest)) as other:
        other.start()
        rig.assert_shows_card(other.take(4), rig.card_crcs(guest, "YUYV", 640, 480))
    assert not rig.host_is_streaming(dom0)
    dom0.run("rm /tmp/hold-camera")
    assert starting.answer() == ["4"]
    assert len(starting.take(2)) == 2


def test_its_guest_can_leave_meanwhile_and_the_next_gets_the_camera(guest, dom0, starting):
    rig.detach(guest)
    dom0.run(f"transom camera-attach --formats YUYV {guest.domid} /dev/video0")
    dom0.wait_for("transom list | grep -q 'camera/0 *Connected'")
    dom0.run("rm /tmp/hold-camera")
    with Capture(guest, rig.node_of(guest)) as successor:
        successor.start()
        assert len(successor.take(2)) == 2
