# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""An emulated USB webcam behind the kernel's own uvcvideo."""

import io
import zlib

import pytest
from PIL import Image

from tools.lab import wait_until

from . import rig
from .client import BRIGHTNESS, FLAG_ERROR, Capture
from .usb_webcam import NAME, RATES, SIZES
from .webcams import JPEG_GREYS, Webcam, path_of, usb_host

SIZE = 160, 120
LUMA_BY_CRC = {zlib.crc32(bytes([luma, 128]) * SIZE[0] * SIZE[1]): luma for luma in range(16, 216)}


@pytest.fixture(scope="module")
def usb(xen):
    with usb_host(xen):
        yield


@pytest.fixture
def webcam(dom0, usb):
    with Webcam(dom0) as plugged:
        yield plugged


@pytest.fixture
def capture(webcam, served):
    with Capture(served, rig.attach(served, webcam.path)) as opened:
        opened.set_format("YUYV", *SIZE)
        opened.rate(5, 1)
        yield opened


def numbers_of(frames):
    """Fails unless each is a whole frame of the webcam's."""
    assert not any(frame.flags & FLAG_ERROR for frame in frames)
    return [LUMA_BY_CRC[frame.crc] - 16 for frame in frames]


def test_the_guest_gets_its_name_lists_formats_and_rates(dom0, served, webcam, capture):
    listing = served.output(f"v4l2-ctl -d {rig.node_of(served)} --info --list-formats-ext")
    assert NAME in listing
    assert listing.count("Size: Discrete") == 2 * len(SIZES)
    assert listing.count("Interval: Discrete") == 2 * len(SIZES) * len(RATES)

    capture.start()
    assert len(set(numbers_of(capture.take(4)))) == 4
    capture.stop()

    # uvcvideo goes back to the default rate in S_FMT, which the guest must not be misled by.
    capture.set_format("MJPG", 320, 240)
    rate, _ = capture.rate()
    capture.start()
    picture = Image.open(io.BytesIO(capture.contents(*capture.take(1, "keep"))))
    assert picture.size == (320, 240) and picture.getpixel((9, 9))[0] in JPEG_GREYS
    assert webcam.starts() == ["streaming YUYV 160x120 at 5", f"streaming MJPG 320x240 at {rate}"]

    refusal = dom0.run(f"transom camera-attach {served.domid} {path_of(webcam.serial, 1)}",
                       check=False)
    assert not refusal.ok and "capture" in refusal.stderr


def test_a_slow_start_and_short_and_error_frames_only_delay_the_next_good_one(webcam, capture):
    webcam.set("faults short error")
    webcam.set("start-delay 3")
    capture.start()
    assert all(number % 3 != 2 for number in numbers_of(capture.take(8)))
    assert len(webcam.starts()) == 1


def test_a_failed_start_leaves_the_webcam_to_dom0s_programs(dom0, webcam, capture):
    webcam.set("refuse-starts 1000")
    with pytest.raises(OSError):
        capture.start()
    webcam.set("refuse-starts 0")
    dom0.run(f"v4l2-ctl -d {webcam.path} -v width=160,height=90 --stream-mmap --stream-count 1")
    assert webcam.starts()[-1].startswith("streaming YUYV 160x90")


def test_a_replugged_webcam_goes_on_with_its_controls_and_no_other_takes_its_place(
        xen, dom0, served, webcam, capture):
    with rig.parameters(served, patience_ms=600000):
        capture.control(BRIGHTNESS, 60)
        capture.start(count=4)
        capture.take(1)
        webcam.unplug()
        with Webcam(dom0, "0002") as other:
            webcam.plug()
            wait_until(webcam.starts, "the webcam to stream again")
            numbers_of(capture.take(6))
            assert webcam.starts() == ["streaming YUYV 160x120 at 5"] and not other.starts()
            assert webcam.process.ask("brightness") == "60"


def test_one_guest_gets_yuyv_out_of_the_mjpeg_that_another_streams(served, webcam, capture):
    with Capture(served, rig.attach(served, webcam.path)) as larger:
        larger.set_format("MJPG", 320, 240)
        larger.rate(5, 1)
        larger.start()
        larger.take(1)
        capture.start()
        frame = capture.contents(*capture.take(1, "keep"))
    assert webcam.starts() == ["streaming MJPG 320x240 at 5"]
    assert len(frame) == 2 * SIZE[0] * SIZE[1] and len(set(frame[::2])) == 1
    assert any(abs(frame[0] - (16 + grey * 219 / 255)) <= 2 for grey in JPEG_GREYS)
