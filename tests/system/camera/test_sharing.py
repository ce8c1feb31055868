# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Frontends that share a camera each get their own format, size and rate."""

import pytest

from tools.lab import lab_root, progress
from tools.lab.build import MAKE

from . import rig
from .client import FLAG_ERROR, Capture, fourcc


def test_conversions_and_the_choice_of_mode_on_the_host():
    with progress("make test-camera-sharing"):
        printed = lab_root().run([*MAKE, "BUILD=build/lab", "test-camera-sharing"])
    assert printed.endswith(" passed, 0 failed, 0 skipped\n"), printed


def test_each_gets_what_it_asks_for_and_dom0_shows_who_streams(dom0, guest, daemon):
    nodes = [rig.attach(guest) for _ in range(2)]
    with Capture(guest, nodes[0]) as small, Capture(guest, nodes[1]) as large:
        small.set_format("NV12", 320, 240)
        small.rate(5, 1)
        small.start()
        assert large.set_format("YUYV", 640, 480)[:3] == (fourcc("YUYV"), 640, 480)
        assert large.rate(15, 1) == (15, 1)
        large.start()
        rig.assert_shows_card(large.take(4), rig.card_crcs(guest, "YUYV", 640, 480))

        native = small.contents(small.take(1, "keep")[0])
        frames = small.take(6)
        converted = small.contents(small.take(1, "keep")[0])
        assert not any(frame.flags & FLAG_ERROR for frame in frames)
        assert len({frame.crc for frame in frames[-3:]}) > 1
        # The middle of each colour bar, in both planes.
        for at in (*range(20, 320, 40), *range(320 * 240 + 20, 320 * 241, 40)):
            assert converted[at:at + 2] == native[at:at + 2]

        listing = dom0.output("transom list")
        assert "NV12 320x240" in listing and "YUYV 640x480" in listing
        daemon.expect("vcamera 0: started streaming NV12 320x240 at 5 fps from test")
    daemon.expect("vcamera 1: stopped streaming")


@pytest.mark.full
def test_a_plain_pipeline_joins_a_camera_that_streams_in_another_format(dom0, served):
    rig.load_vivid(dom0)
    first, second = (rig.attach(served, "/dev/video0", "--formats YUYV,NV12") for _ in range(2))
    with Capture(served, first) as capture:
        capture.set_format("NV12", 640, 360)
        capture.start()
        rig.gst_launch(served, f"v4l2src device={second} num-buffers=3 ! fakesink")
        assert len(capture.take(6)) == 6
