# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Ordinary programs cannot tell the camera from a real one."""

import re
import zlib

import pytest

from . import rig

FRAMES = 6
PICTURES = [("YUYV", 320, 240), ("NV12", 320, 240), ("NV12", 352, 288), ("YUYV", 360, 270),
            ("MJPG", 320, 240)]
FFMPEG_FORMATS = {"YUYV": "yuyv422", "NV12": "nv12", "MJPG": "mjpeg"}
GSTREAMER_CAPS = {"YUYV": "video/x-raw,format=YUY2", "NV12": "video/x-raw,format=NV12",
                  "MJPG": "image/jpeg"}


def frames_in_file(guest, picture):
    data = guest.read("/tmp/frames")
    if picture[0] == "MJPG":
        frames = re.findall(rb"\xff\xd8.*?\xff\xd9", data, re.DOTALL)
    else:
        size = len(data) // FRAMES
        frames = [data[at:at + size] for at in range(0, len(data), size)]
    assert len(frames) == FRAMES and b"".join(frames) == data, picture
    return frames


def show_card(guest, picture, frames, padded):
    crcs = {zlib.crc32(frame) for frame in frames}
    return len(crcs) == FRAMES and crcs <= set(rig.card_crcs(guest, *picture, padded))


def assert_file_shows_card(guest, picture):
    assert show_card(guest, picture, frames_in_file(guest, picture), padded=False), picture


def assert_complies(guest, width, height, options):
    """v4l2-compliance takes the highest rate, and warns if a busy emulator drops a frame."""
    guest.xen.dom0.run(f"xenstore-write /local/domain/{guest.domid}/device/vcamera/0/formats/"
                       f"YUYV/{width}x{height}/frame-rates 5/1")
    rig.rebind(guest)
    node = rig.node_of(guest)
    guest.run(f"v4l2-ctl -d {node} -v pixelformat=YUYV,width={width},height={height}")
    report = guest.run(f"v4l2-compliance -d {node} {options}", timeout=600, check=False).stdout
    report = re.sub(r".*Frame #\d+[ (a-z)]*\r|\r *\r", "", report)
    assert re.search(r"Succeeded: \d+, Failed: 0, Warnings: 0", report), report
    return report


def test_v4l2_compliance_finds_nothing(guest, card):
    guest.run("modprobe vivid n_devs=1 node_types=1 vid_cap_nr=9 num_inputs=1 input_types=0")
    try:
        guest.wait_for("v4l2-ctl -d /dev/video9 -v pixelformat=YUYV,width=640,height=360")
        report = assert_complies(guest, 320, 240, "-s 6 -e /dev/video9")
    finally:
        guest.run("rmmod vivid")
    for memory in ("MMAP", "USERPTR", "DMABUF"):
        assert re.search(rf"test {memory} \(select.*\): OK\s*$", report, re.MULTILINE), report


def test_the_node_claims_capture_alone(guest, card):
    claims = guest.output(f"v4l2-ctl -d {card} --info").split("Device Caps")[1].splitlines()[1:]
    assert {line.strip() for line in claims} == {"Video Capture", "Read/Write", "Streaming",
                                                 "Extended Pix Format"}


def test_v4l2_ctl(guest, card):
    for picture in PICTURES:
        guest.run(f"v4l2-ctl -d {card} -v pixelformat={picture[0]},width={picture[1]},"
                  f"height={picture[2]} --stream-mmap --stream-count {FRAMES} "
                  "--stream-to /tmp/frames")
        assert_file_shows_card(guest, picture)


def pictures(quick=None):
    return [pytest.param(picture, marks=() if picture == quick else pytest.mark.full,
                         id="{}-{}x{}".format(*picture)) for picture in PICTURES]


@pytest.mark.parametrize("picture", pictures())
def test_ffmpeg(guest, card, picture):
    label, width, height = picture
    guest.run(f"ffmpeg -nostdin -v error -f v4l2 -input_format {FFMPEG_FORMATS[label]} "
              f"-video_size {width}x{height} -i {card} -frames:v {FRAMES} -c copy "
              "-f rawvideo -y /tmp/frames")
    assert_file_shows_card(guest, picture)


@pytest.mark.parametrize("picture", pictures(quick=("MJPG", 320, 240)))
def test_gstreamer(guest, card, picture):
    label, width, height = picture
    rig.gst_launch(guest, f"v4l2src device={card} num-buffers={FRAMES} ! {GSTREAMER_CAPS[label]},"
                   f"width={width},height={height},framerate=30/1 ! filesink location=/tmp/frames")
    frames = frames_in_file(guest, picture)
    # GStreamer may close the rows up for a file, in a buffer that keeps the camera's size.
    rows = [frame[:width * height * 2] for frame in frames]
    assert show_card(guest, picture, rows, False) or show_card(guest, picture, frames, True)
