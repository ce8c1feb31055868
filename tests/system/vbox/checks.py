# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Waits for what a person at the host should see."""

import numpy as np

from tools.lab import assert_same_pixels, wait_until


def solid(width, height, colour):
    return np.full((height, width, 3), list(colour.to_bytes(4, "big")[1:]), np.uint8)


def await_window(vbox, picture, screen=0, tolerance=0):
    wait_until(lambda: assert_same_pixels(vbox.window(screen), picture, tolerance))


def await_preferred(kms, size, output=0):
    wait_until(lambda: kms.connected(output) and kms.preferred_size(output) == size,
               f"output {output} to prefer {size}")


def await_log(vbox, words):
    wait_until(lambda: any(words in line for line in vbox.kernel_log()), f"the log to say {words}")
