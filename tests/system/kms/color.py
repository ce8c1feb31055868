# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A CRTC's colour properties, for any card."""

import struct

import numpy as np

from tools.lab import assert_same_pixels, wait_until


def lut(entries):
    """From rows of 8-bit red, green and blue."""
    return "hex:" + b"".join(struct.pack("<4H", *(int(value) * 257 for value in entry), 0)
                             for entry in entries).hex()


def ctm(matrix):
    return "hex:" + struct.pack("<9Q", *(round(abs(factor) * 2**32) | (factor < 0) << 63
                                         for factor in matrix.flatten().tolist())).hex()


def assert_night_light_works(kms, desktop, look):
    """Only the matrix changes, so the card must find the damage itself."""
    warm = np.diag([1, 0.8, 0.55])
    for value, matrix in (ctm(warm), warm), (0, np.eye(3)):
        kms.set("crtc0", CTM=value)
        kms.commit()
        expected = np.rint(desktop.picture @ matrix).astype(np.uint8)
        wait_until(lambda: assert_same_pixels(look(), expected, tolerance=1), "the new colours")
