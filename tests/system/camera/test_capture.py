# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Frames reach every kind of buffer intact."""

import errno
import re
import select

import pytest

from tools.lab.tracing import traced

from . import rig
from .client import DMABUF, FLAG_MONOTONIC, MMAP, USERPTR, Capture, fourcc

# The test card pads the planes of 352x288, and the rows too of 360x270.
PICTURES = [("YUYV", 320, 240), ("NV12", 320, 240), ("NV12", 352, 288), ("NV12", 360, 270),
            ("YUYV", 360, 270), ("MJPG", 320, 240), ("Y16", 320, 240), ("Y16-BE", 320, 240)]

VGA_FRAME_BYTES = 640 * 480 * 2


def test_every_layout_arrives_byte_for_byte(guest, card):
    with Capture(guest, card) as capture:
        for picture in PICTURES:
            format = capture.set_format(*picture)
            assert (format.fourcc, format.width, format.height) == (fourcc(picture[0]),
                                                                    *picture[1:])
            capture.start()
            frames = capture.take(8)
            capture.stop()
            assert frames[0].sequence == 0
            assert all((frame.size < format.size) == (picture[0] == "MJPG") for frame in frames)
            rig.assert_shows_card(frames, rig.card_crcs(guest, *picture))


def test_padded_rows_can_arrive_as_they_are(guest, card):
    with rig.parameters(guest, unpadded=0), Capture(guest, card) as capture:
        assert capture.set_format("YUYV", 360, 270).stride == 768
        capture.start()
        rig.assert_shows_card(capture.take(4), rig.card_crcs(guest, "YUYV", 360, 270, padded=True))


@pytest.mark.parametrize("memory", [MMAP, USERPTR, DMABUF], ids=["mmap", "userptr", "dmabuf"])
def test_the_backend_writes_straight_into_every_kind_of_buffer(guest, card, memory):
    if memory == DMABUF:
        guest.require_udmabuf()
    crcs = rig.card_crcs(guest, "YUYV", 640, 480)
    with Capture(guest, card) as capture:
        capture.start(memory)
        rig.assert_shows_card(capture.take(8), crcs)
        capture.stop()
        # Only with large pages does the frame end within one, which is then the program's too.
        shared_page = VGA_FRAME_BYTES % guest.page_size() if memory == USERPTR else 0
        counters = rig.counters(guest)
        assert counters["bytes-copied"] == shared_page * counters["frames"]
        assert set(capture.read(3)) <= set(crcs)


def test_a_page_that_holds_other_data_is_not_granted(guest, card):
    with Capture(guest, card) as capture:
        capture.start(USERPTR, offset=100)
        rig.assert_shows_card(capture.take(8), rig.card_crcs(guest, "YUYV", 640, 480))
        assert capture.guards_intact()
        capture.stop()
    # The buffer's two ends went through bounce pages.
    counters, page = rig.counters(guest), guest.page_size()
    ends = page - 100 + (100 + VGA_FRAME_BYTES) % page
    assert counters["bytes-copied"] == ends * counters["frames"]


def test_a_buffer_is_left_alone_once_it_is_handed_over(guest, card):
    with Capture(guest, card) as capture:
        capture.start()
        kept = capture.take(2, "keep")
        capture.take(10)
        assert [capture.crc(frame) for frame in kept] == [frame.crc for frame in kept]


def test_timestamps_are_monotonic_and_missed_frames_leave_a_gap(guest, dom0, card):
    with Capture(guest, card) as capture:
        capture.start()
        assert capture.poll() == select.POLLIN
        dom0.wait_for("transom list --json | grep frames-missed")
        frames = capture.take(12)
    rig.assert_shows_card(frames, rig.card_crcs(guest, "YUYV", 640, 480))
    assert frames[-1].sequence >= len(frames)
    assert all(frame.flags & FLAG_MONOTONIC for frame in frames)
    stamps = [frame.stamped_ns for frame in frames]
    assert stamps == sorted(set(stamps))
    assert all(0 <= frame.arrived_ns - frame.stamped_ns < 60e9 for frame in frames)


def test_each_frame_is_traced(guest, card):
    with traced(guest, "xen_camera:*") as trace, Capture(guest, card) as capture:
        capture.start()
        frames = capture.take(3)
        capture.stop()
        events = re.findall(r"xen_camera_frame: minor=\d+ (.*)", trace())
    # V4L2 gives a program whole microseconds.
    assert [event[:-3] for event in events[:3]] == [
        f"index={frame.index} sequence={frame.sequence} bytesused={frame.size} "
        f"timestamp={frame.stamped_ns // 1000}" for frame in frames]


def test_try_format_changes_nothing(guest, card):
    with Capture(guest, card) as capture:
        before = capture.format()
        tried = capture.try_format("NV12", 1300, 700)
        assert capture.format() == before
        assert tried[:5] == (fourcc("NV12"), 1280, 720, 1280, 1280 * 720 * 3 // 2)
        assert capture.set_format("NV12", 1300, 700) == tried


def test_rates_are_rounded_to_one_that_is_listed(guest, card):
    with Capture(guest, card) as capture:
        assert capture.rate(2997, 100) == (30000, 1001)
        assert capture.rate(7, 1) == capture.rate() == (5, 1)
    assert "29.970 fps" in guest.output(f"v4l2-ctl -d {card} --list-formats-ext")


def test_a_second_opener_can_query_but_not_capture(guest, card):
    with Capture(guest, card) as first, Capture(guest, card) as second:
        first.start()
        assert second.format() == first.format()
        assert second.try_format("YUYV", 640, 480) == first.format()
        for attempt in (second.start, lambda: second.set_format("NV12", 320, 240),
                        lambda: second.rate(15, 1), lambda: second.read(1)):
            with pytest.raises(OSError) as refusal:
                attempt()
            assert refusal.value.errno == errno.EBUSY
        assert len(first.take(3)) == 3


@pytest.mark.parametrize("options", ["--be-alloc",
                                     pytest.param("--max-buffers 1", marks=pytest.mark.full)])
def test_other_attach_options_give_the_same_frames(served, options):
    if options == "--be-alloc" and served.page_size() > 4096:
        pytest.skip("a guest with large pages cannot map the backend's")
    with Capture(served, rig.attach(served, options=options)) as capture:
        capture.set_format("NV12", 360, 270)
        capture.start()
        frames = capture.take(6)
    rig.assert_shows_card(frames, rig.card_crcs(served, "NV12", 360, 270))
    assert rig.backend_counters(served)["STREAM_START"] == 1


def test_be_alloc_is_refused_with_large_pages(served):
    if served.page_size() == 4096:
        pytest.skip("this kernel's pages have 4 KiB")
    with Capture(served, rig.attach(served, options="--be-alloc")) as capture:
        rig.await_log(served, "cannot map the backend's memory; attach the camera without it")
        with pytest.raises(OSError) as refusal:
            capture.start()
    assert refusal.value.errno == errno.EOPNOTSUPP


def test_two_cameras_in_one_guest(guest, vivid, card):
    with Capture(guest, card) as one, Capture(guest, vivid) as other:
        one.start()
        other.start()
        assert len(other.take(3)) == 3
        rig.assert_shows_card(one.take(6), rig.card_crcs(guest, "YUYV", 640, 480))
    assert guest.output("cat /sys/bus/xen/devices/vcamera-[01]/unique_id").split() == ["video0",
                                                                                       "test"]
