# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The backend with a V4L2 device, and its commands."""

import errno

import pytest

from tools.lab import wait_until

from . import rig
from .client import BRIGHTNESS, CONTRAST, Capture

FRONTEND = "/local/domain/{}/device/vcamera/0"


def one_frame(machine, node, picture):
    with Capture(machine, node) as capture:
        format = capture.set_format(*picture)
        capture.start()
        return format, capture.take(2)[1].crc


def test_the_guest_sees_what_the_host_sees(guest, dom0, vivid):
    for picture in (("YUYV", 320, 180), ("NV12", 640, 360)):
        assert one_frame(guest, vivid, picture) == one_frame(dom0, "/dev/video0", picture)

    def offers(machine, node):
        return machine.output(f"v4l2-ctl -d {node} --list-framesizes NV12 "
                              "--list-frameintervals width=640,height=360,pixelformat=NV12")

    assert offers(guest, vivid) == offers(dom0, "/dev/video0")


@pytest.mark.full
def test_a_multi_planar_device_looks_like_any_other(served, dom0):
    rig.load_vivid(dom0)
    node = rig.attach(served, "/dev/video1", "--formats NM12")
    picture = ("NV12", 640, 360)
    assert one_frame(served, node, picture) == one_frame(dom0, "/dev/video0", picture)


@pytest.mark.full
def test_colours_and_aspect_reach_the_guest(guest, dom0, vivid):
    def colours(machine, node):
        with Capture(machine, node) as capture:
            return capture.set_format("YUYV", 320, 180)[5:]

    usual = colours(dom0, "/dev/video0")
    dom0.run("v4l2-ctl -c colorspace=1,transfer_function=2,y_cbcr_encoding=2,quantization=1")
    try:
        assert colours(guest, vivid) == colours(dom0, "/dev/video0") != usual
    finally:
        dom0.run("v4l2-ctl -c colorspace=2,transfer_function=0,y_cbcr_encoding=0,quantization=0")
    assert "Pixel Aspect: 1/1" in guest.output(f"v4l2-ctl -d {vivid} --get-cropcap")


def test_the_host_streams_only_while_a_guest_does(guest, dom0, vivid):
    assert not rig.host_is_streaming(dom0)
    with Capture(guest, vivid) as capture:
        capture.start()
        assert rig.host_is_streaming(dom0)
    wait_until(lambda: not rig.host_is_streaming(dom0), "the end of the host's stream")

    with Capture(dom0) as owner, Capture(guest, vivid) as capture:
        owner.start()
        with pytest.raises(OSError) as refusal:
            capture.start()
        assert refusal.value.errno == errno.EBUSY


def test_controls_go_both_ways_while_another_program_streams(guest, dom0, vivid):
    with Capture(guest, vivid) as first, Capture(guest, vivid) as second, Capture(dom0) as host:
        first.start()
        first.subscribe(CONTRAST)
        second.control(BRIGHTNESS, 200)
        assert host.control(BRIGHTNESS) == 200
        host.control(CONTRAST, 17)
        assert first.event()[:2] == (CONTRAST, 17)
        assert second.control(CONTRAST) == 17


def assert_stalling_costs_nothing(guest, node, index):
    with Capture(guest, node) as capture:
        capture.set_format("YUYV", 320, 240)
        capture.rate(5, 1)
        capture.start(count=8)
        rig.assert_shows_card(capture.take(12), rig.card_crcs(guest, "YUYV", 320, 240))
        capture.stop()
    assert "frames-missed" not in rig.backend_counters(guest, index)


def start_slowly(capture):
    capture.set_format("YUYV", 320, 240)
    capture.rate(5, 1)
    capture.start()


@pytest.mark.full
def test_frontends_share_controls_and_one_that_stalls_costs_the_other_nothing(guest, card):
    second = rig.attach(guest)
    with Capture(guest, card) as stalled, Capture(guest, second) as other:
        start_slowly(stalled)
        other.subscribe(CONTRAST)
        for value in (1, 128):
            stalled.control(CONTRAST, value)
            assert other.event()[:2] == (CONTRAST, value)
        assert_stalling_costs_nothing(guest, second, 1)
    assert rig.backend_counters(guest)["frames-missed"] > 0


@pytest.mark.full
def test_a_paused_guest_costs_another_no_frame(xen, guest, card):
    with xen.boot_guest("second", type="pv") as other, Capture(guest, card) as stalled:
        start_slowly(stalled)
        node = rig.attach(other)
        guest.xl("pause")
        try:
            assert_stalling_costs_nothing(other, node, 0)
        finally:
            guest.xl("unpause")
        assert len(stalled.take(4)) == 4
        rig.detach(other)


@pytest.mark.full
def test_malformed_entries_are_skipped_by_name(served, dom0, xen):
    served.run("rmmod media_xen_camera")
    served.xl("pause")
    home = FRONTEND.format(served.domid)
    try:
        dom0.run(f"""set -e; transom camera-attach --formats YUYV {served.domid} test
            xenstore-write {home}/formats/TOOLONG/64x48/frame-rates 30/1 \
                {home}/formats/YUYV/64/frame-rates 30/1 {home}/formats/YUYV/64x48/frame-rates 30/0 \
                {home}/formats/ABCD/64x48/frame-rates 30/1 {home}/unique-id video0""")
    finally:
        served.xl("unpause")
    served.run("modprobe media_xen_camera")
    node = rig.node_of(served)
    log = "\n".join(served.kernel_log())
    for entry, cause in (("TOOLONG/64x48", "a format"), ("YUYV/64", "a resolution"),
                         ("YUYV/64x48", "frame rates")):
        assert f"formats/{entry}: expected {cause}" in log
    assert "'ABCD'" in served.output(f"v4l2-ctl -d {node} --list-formats")

    # A guest can rewrite its unique-id, so that must not choose the host's device.
    with Capture(served, node) as capture:
        capture.start()
        rig.assert_shows_card(capture.take(2), rig.card_crcs(served, "YUYV", 640, 480))


def test_the_commands_name_what_is_wrong(served, dom0):
    for arguments, words in (("attach nobody test", "xl list"),
                             ("attach guest /dev/video77", "No such file"),
                             ("attach guest /dev/null", "not a V4L2 device"),
                             ("attach --formats H264 guest test", "it has MJPG,NV12"),
                             ("attach --max-buffers 0 guest test", "from 1 to 255"),
                             ("detach guest", "has no camera")):
        result = dom0.run(f"transom camera-{arguments}", check=False)
        assert result.returncode == 1 and words in result.stderr, result
    assert not dom0.succeeds(f"xenstore-exists {FRONTEND.format(served.domid)}")
