# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Looks at the frames of a screen camera."""

from tools.lab import assert_same_pixels, wait_until

from .pixels import decode

MODULE = "transom_screen_camera"
BUFFERS = 3


def picture_of(data, label, width, height):
    return decode(data, width, height, "XRGB8888" if label == "XR24" else label)[..., :3]


def await_frames(capture, expected, tolerance=0):
    """Waits until each of the buffers shows this."""
    code, width, height = capture.format()[:3]

    def all_show_it():
        *earlier, last = capture.take(BUFFERS, "save")
        picture = picture_of(capture.machine.read("/tmp/frame"),
                             code.to_bytes(4, "little").decode(), width, height)
        assert {frame.crc for frame in earlier} == {last.crc}
        return assert_same_pixels(picture, expected, tolerance)

    wait_until(all_show_it, "the picture in every buffer")
