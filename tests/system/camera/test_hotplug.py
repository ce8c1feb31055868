# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Host cameras that come, go and change while guests hold them or wait for them."""

import os

import pytest

from tools.lab import wait_until

from . import rig
from .client import BRIGHTNESS, MMAP, Capture

WEBCAM, OTHER = (f"/dev/v4l/by-id/usb-Example_Optics_HD_Webcam_000{n}-video-index0" for n in (0, 1))
PICTURE = ("YUYV", 320, 180)
BUFFERS = 4


@pytest.fixture
def plug(dom0, daemon):
    """Makes a name stand for one of vivid's devices."""
    rig.load_vivid(dom0)
    dom0.run(f"mkdir -p {os.path.dirname(WEBCAM)}")
    yield lambda name, number=0: dom0.run(f"ln -sf ../../video{number} {name}")
    dom0.run(f"rm -f {WEBCAM} {OTHER}")


def leave_note(guest, source):
    """Exactly what the first release leaves of `camera-attach --formats YUYV --max-buffers 5`."""
    uuid = os.path.basename(guest.xen.dom0.output(f"xenstore-read /local/domain/{guest.domid}/vm"))
    note = f"/local/domain/0/transom/cameras/{uuid}/0"
    guest.xen.dom0.run(f"xenstore-write {note}/source {source} {note}/formats YUYV "
                       f"{note}/max-buffers 5 {note}/be-alloc 0 "
                       f"{note}/controls brightness,contrast,saturation,hue")
    return note


def restart_daemon(xen):
    xen.stop_backend()
    return xen.start_backend()


def start(capture):
    capture.set_format(*PICTURE)
    capture.rate(5, 1)
    return capture.start(count=BUFFERS)


def test_a_released_note_waits_for_dom0_and_for_its_camera(xen, dom0, guest, plug):
    leave_note(guest, WEBCAM)
    dom0.run("xenstore-rm domid")
    try:
        restart_daemon(xen).expect("ready")
    finally:
        dom0.run("xenstore-write domid 0")
    xen.backend.expect(f"cannot give guest {guest.domid} its camera 0 back")
    plug(WEBCAM)
    with Capture(guest, rig.node_of(guest)) as capture:
        capture.set_format(*PICTURE)
        assert capture.start(count=8) == 5
        assert len(capture.take(2)) == 2


def test_a_camera_that_is_waited_for_can_be_detached(xen, dom0, guest, plug):
    note = leave_note(guest, WEBCAM)
    restart_daemon(xen).expect("cannot give guest")
    dom0.run(f"transom camera-detach {guest.domid}")
    assert not dom0.succeeds(f"xenstore-exists {note}")


def test_a_name_never_opens_another_camera(dom0, guest, daemon, plug):
    """The device was first opened under a name that has since gone to another one."""
    plug(OTHER)
    plug(WEBCAM)
    rig.attach(guest, OTHER, "--formats YUYV")
    with Capture(guest, rig.attach(guest, WEBCAM, "--formats YUYV")) as capture:
        start(capture)
        plug(OTHER, 1)
        # vivid fails, and comes back when its last user has closed it.
        dom0.run("v4l2-ctl -d 0 -c disconnect=1", check=False)
        daemon.expect("lost a camera")
        capture.take(BUFFERS + 2)
        assert rig.host_is_streaming(dom0, 0) and not rig.host_is_streaming(dom0, 1)


@pytest.mark.full
def test_a_capture_and_its_controls_follow_a_replugged_camera(dom0, guest, daemon, plug):
    plug(WEBCAM)
    with Capture(guest, rig.attach(guest, WEBCAM, "--formats YUYV")) as capture, \
            rig.parameters(guest, patience_ms=600000):
        capture.control(BRIGHTNESS, 60)
        start(capture)
        dom0.run(f"rm {WEBCAM}")
        daemon.expect("has been unplugged")
        wait_until(lambda: not rig.host_is_streaming(dom0), "the old device to be released")
        plug(WEBCAM, 1)
        capture.take(BUFFERS + 2)
        assert rig.host_is_streaming(dom0, 1)
    assert dom0.output("v4l2-ctl -d 1 -C brightness") == "brightness: 60"


@pytest.mark.full
def test_udev_tells_of_a_camera_that_nobody_is_using(dom0, guest, daemon, plug):
    plug(WEBCAM)
    rig.attach(guest, WEBCAM, "--formats YUYV")
    try:
        with dom0.start("exec /usr/lib/systemd/systemd-udevd --resolve-names=never"):
            dom0.wait_for("udevadm control --ping")
            dom0.run(f"rm {WEBCAM}; udevadm trigger --settle /dev/video0")
            daemon.expect("has been unplugged")
    finally:
        dom0.run("rm -rf /run/udev")


def test_two_cameras_of_one_model_have_its_name_and_differ(guest, plug):
    plug(WEBCAM, 0)
    plug(OTHER, 1)
    nodes = [rig.attach(guest, name, "--formats YUYV") for name in (WEBCAM, OTHER)]
    assert [guest.output(f"v4l2-ctl -d {node} --info | sed -n 's/.*Card type *: //p'")
            for node in nodes] == ["vivid", "vivid (1)"]


@pytest.mark.full
def test_a_program_waits_through_a_save_until_its_camera_is_plugged_in(xen, dom0, guest, plug):
    plug(WEBCAM)
    with Capture(guest, rig.attach(guest, WEBCAM, "--formats YUYV")) as capture, \
            rig.parameters(guest, patience_ms=600000):
        capture.set_format(*PICTURE)
        xen.stop_backend()
        capture.send(f"start {MMAP} {BUFFERS} 0")
        guest.wait_for("ps -o state= -C capture | grep D")
        guest.save()
        dom0.run(f"rm {WEBCAM}")
        guest.restore()
        xen.start_backend().expect(f"cannot give guest {guest.domid} ")
        plug(WEBCAM)
        capture.answer()
        assert len(capture.take(2)) == 2
