# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A cursor on a plain background."""

import numpy as np

from kms.pixels import encode_argb, overlay

from .checks import await_window, solid

BACKGROUND = solid(320, 240, 0x406080)
HOT_SPOT = (7, 11)


def cursor_image():
    """Premultiplied: an opaque band, a translucent one and a clear one. No side is even."""
    image = np.zeros((27, 37, 4), np.uint8)
    image[:9] = (255, 0, 0, 255)
    image[9:18] = (0, 100, 20, 128)
    image[:, 36] = (255, 255, 255, 255)
    return image


def show_cursor(kms, x, y, output=0):
    kms.show(kms.buffer(320, 240, fill=0x406080), output)
    kms.cursor(kms.buffer(37, 27, "ARGB8888", data=encode_argb(cursor_image())), output, HOT_SPOT)
    kms.move_cursor(x, y, output)


def await_cursor(vbox, x, y, screen=0):
    await_window(vbox, overlay(BACKGROUND, cursor_image(), x, y), screen, tolerance=2)
