# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""transom_screen_camera, on the headless card."""

import errno
import re

import numpy as np
import pytest

from camera.client import MMAP, USERPTR, Capture, fourcc
from tools.lab import assert_same_pixels, wait_until

from .headless import HEIGHT, WIDTH
from .pixels import encode_argb, overlay, pattern
from .screen_camera import BUFFERS, MODULE, await_frames, picture_of

NODE = "/dev/video0"
AS_NOBODY = "setpriv --reuid=65534 --regid=65534 --groups=44"


@pytest.fixture
def node(plain, headless):
    plain.run(f"modprobe {MODULE}")
    plain.wait_for(f"test -c {NODE} && udevadm settle")
    yield NODE
    plain.wait_for(f"rmmod {MODULE}")


@pytest.fixture
def capture(plain, desktop, node):
    with Capture(plain, node) as opened:
        opened.set_format("XR24", WIDTH, HEIGHT)
        yield opened


def pixels_composed(plain):
    return int(plain.output("cat /sys/class/video4linux/video0/pixels_composed"))


def test_each_output_has_a_node_of_its_size_whichever_module_came_first(plain, headless, node):
    for parameters, sizes in (None, [(WIDTH, HEIGHT)] * 2), ("mode=1365x767", [(1366, 768)]):
        if parameters:
            headless.load(parameters)
        for number, size in enumerate(sizes):
            assert plain.output(f"cat /sys/class/video4linux/video{number}/name").startswith(
                f"Screen {headless.card}-Virtual-")
            with Capture(plain, f"/dev/video{number}") as capture:
                assert capture.format()[:3] == (fourcc("YUYV"), *size)
        assert len(plain.listdir("/sys/class/video4linux")) == len(sizes)


def test_a_display_needs_no_v4l2_and_nothing_loads_the_camera(plain):
    assert "video" not in plain.output("modprobe --show-depends drm_writeback").replace(
        "/drivers/video/", "")
    assert not plain.output(f"modinfo -F alias {MODULE}")


@pytest.mark.parametrize("memory", [MMAP, USERPTR])
def test_every_buffer_follows_damage_planes_and_the_cursor(kms, desktop, capture, memory):
    capture.start(memory, BUFFERS)
    expected = desktop.picture.copy()
    await_frames(capture, expected)

    kms.rect(desktop, (11, 7, 30, 9), 0x123456)
    kms.dirty(desktop, (11, 7, 30, 9))
    expected[7:16, 11:41] = 0x12, 0x34, 0x56
    await_frames(capture, expected)

    window, cursor = kms.buffer(40, 30, seed=2), kms.buffer(64, 64, "ARGB8888", fill=0xff00ff00)
    kms.cursor(cursor)
    for x, y in (5, 50), (90, 71):
        kms.plane("overlay0.0", window, x, 3)
        kms.commit()
        kms.move_cursor(x, y)
        await_frames(capture, overlay(overlay(expected, window.picture, x, 3),
                                      np.full((64, 64, 3), (0, 255, 0)), x, y))


@pytest.mark.parametrize("label", ["YUYV", "NV12"])
def test_yuv_is_limited_bt601_also_after_damage_with_odd_edges(kms, capture, label):
    blocks = pattern(WIDTH // 2, HEIGHT // 2, 3).repeat(2, axis=0).repeat(2, axis=1)
    screen = kms.buffer(WIDTH, HEIGHT, data=encode_argb(blocks))
    kms.flip(screen)
    capture.set_format(label, WIDTH, HEIGHT)
    capture.start(count=BUFFERS)
    await_frames(capture, blocks, tolerance=3)

    kms.rect(screen, (11, 7, 30, 9), 0xff2000)
    kms.dirty(screen, (11, 7, 30, 9))
    expected = kms.capture(format=label)
    await_frames(capture, expected)


def test_only_what_has_changed_is_composed(plain, kms, desktop, capture):
    capture.start(count=BUFFERS)
    capture.take(2 * BUFFERS)
    assert pixels_composed(plain) == BUFFERS * WIDTH * HEIGHT
    kms.dirty(desktop, (11, 11, 10, 10))
    capture.take(3 * BUFFERS)
    assert pixels_composed(plain) == BUFFERS * (WIDTH * HEIGHT + 12 * 12)


def test_it_costs_nothing_unless_it_streams(plain, kms, desktop, capture):
    def is_ticking():
        return plain.succeeds("grep -q screen_camera_tick /proc/timer_list")

    kms.flip(desktop)
    assert pixels_composed(plain) == 0 and not is_ticking()
    capture.start()
    wait_until(is_ticking, "the frame clock")
    capture.stop()
    assert not is_ticking()


def test_it_goes_on_through_blanking_and_other_modes(kms, desktop, capture):
    capture.start(count=BUFFERS)
    kms.dpms(False)
    await_frames(capture, np.zeros_like(desktop.picture))
    kms.dpms(True)
    await_frames(capture, desktop.picture)

    square = kms.buffer(2 * HEIGHT, 2 * HEIGHT, fill=0x204080)
    kms.rect(square, (0, 0, HEIGHT, HEIGHT), 0xff0000)
    kms.show(square)
    expected = np.zeros_like(desktop.picture)
    expected[:, 20:140] = 0x20, 0x40, 0x80
    expected[:60, 20:80] = 255, 0, 0
    await_frames(capture, expected)


def test_the_next_program_gets_the_new_modes_size(plain, kms, desktop, node):
    with Capture(plain, node) as capture:
        capture.set_format("NV12", 64, 48)
    with Capture(plain, node) as capture:
        assert capture.format()[:3] == (fourcc("NV12"), WIDTH // 2, HEIGHT // 2)
    kms.show(kms.buffer(400, 300))
    with Capture(plain, node) as capture:
        assert capture.format()[:3] == (fourcc("NV12"), 400, 300)


def test_a_program_outlives_the_card(plain, headless, capture):
    capture.start()
    frame, = capture.take(1, "keep")
    headless.unload()
    with pytest.raises(OSError) as refusal:
        capture.take(1)
    assert refusal.value.errno == errno.ENODEV
    assert capture.crc(frame) == frame.crc


def test_only_root_opens_it_until_a_group_is_named(plain, node):
    plain.run(f"chmod 666 {node}")
    assert "Permission denied" in plain.run(f"{AS_NOBODY} head -c1 {node}", check=False).stderr
    plain.run(f"echo 44 >/sys/module/{MODULE}/parameters/gid")
    assert plain.output(f"{AS_NOBODY} head -c1 {node} | wc -c") == "1"
    assert not plain.succeeds(f"{AS_NOBODY.replace('=44', '=45')} head -c1 {node}")


def test_ffmpeg_records_at_its_defaults(plain, kms, desktop, node):
    plain.run(f"ffmpeg -nostdin -v error -f v4l2 -i {node} -frames:v 1 -f rawvideo -y /tmp/frame")
    assert_same_pixels(picture_of(plain.read("/tmp/frame"), "YUYV", WIDTH, HEIGHT),
                       kms.capture(format="YUYV"))


def test_what_a_program_draws_into_a_buffer_is_gone_in_its_next_frame(desktop, capture):
    capture.start(count=BUFFERS)
    capture.take(2 * BUFFERS)
    capture.take(BUFFERS, "scribble")
    await_frames(capture, desktop.picture)


def test_the_first_read_gets_a_frame_without_blocking(plain, desktop, node):
    plain.run(f"for try in $(seq 10); do dd if={node} iflag=nonblock bs=1 count=1 || exit; done")


def test_v4l2_compliance_finds_nothing(plain, desktop, node):
    report = plain.run(f"v4l2-compliance -d {node} -s 10", timeout=600, check=False).stdout
    report = re.sub(r".*Frame #\d+[ (a-z)]*\r|\r *\r", "", report)
    # It takes the highest rate, and warns of each frame that a busy emulator makes it miss.
    missed = [got for got, expected in re.findall(r"got sequence number (\d+), expected (\d+)",
                                                  report) if int(got) > int(expected)]
    assert re.search(rf"Succeeded: \d+, Failed: 0, Warnings: {len(missed)}\b", report), report
    assert re.search(r"test MMAP \(select.*\): OK\s*$", report, re.MULTILINE), report
