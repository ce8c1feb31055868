# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A camera's buffer goes on the Xen display without a copy by the program."""

import numpy as np

from kms.client import Kms
from kms.pixels import decode, overlay
from tools.lab import assert_same_pixels, wait_until

from .client import Capture


def test_an_exported_buffer_shows_on_an_overlay(guest, card):
    guest.xl("vdispl-attach", "connectors=main:640x480")
    try:
        guest.wait_for("grep -qx connected /sys/class/drm/card*-Virtual-*/status")
        with Capture(guest, card) as capture, Kms(guest) as kms:
            capture.set_format("YUYV", 320, 240)
            capture.start()
            frame = capture.take(1, "keep")[0]
            process, descriptor = capture.export(frame)

            background = kms.buffer(640, 480, seed=1)
            kms.show(background)
            imported = kms.buffer(320, 240, "YUYV", source=f"fd:{process},{descriptor}")
            kms.plane("overlay0.0", imported, x=100, y=50)
            kms.commit()

            picture = decode(capture.contents(frame), 320, 240, "YUYV")
            expected = overlay(background.picture, picture, 100, 50)
            wait_until(lambda: not np.array_equal(guest.screenshot(), background.picture))
            assert_same_pixels(guest.screenshot(), expected, tolerance=2)
    finally:
        guest.xl("vdispl-detach", "0")
