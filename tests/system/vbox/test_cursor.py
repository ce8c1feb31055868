# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""There is always one cursor in the window, whoever draws it."""

import numpy as np
import pytest

from kms.client import Kms
from kms.pixels import encode_argb, overlay
from tools.lab import assert_same_pixels, wait_until

from .checks import await_window
from .cursor import BACKGROUND, HOT_SPOT, await_cursor, cursor_image, show_cursor


def test_the_host_gets_the_shape_and_hot_spot(vbox, kms):
    show_cursor(kms, 100, 50)
    await_cursor(vbox, 100, 50)
    pointer = vbox.pointer()
    assert pointer["visible"] and pointer["alpha"]
    assert (pointer["size"], pointer["hot_spot"]) == ([37, 27], list(HOT_SPOT))

    masks = np.frombuffer(bytes.fromhex(pointer["masks"]), np.uint8)
    transparent = np.unpackbits(masks[:5 * 27].reshape(27, 5), axis=1)[:, :37]
    assert np.array_equal(transparent, cursor_image()[..., 3] != 255)
    straight = cursor_image()
    straight[9:18, :36] = (0, 199, 40, 128)
    assert masks[136:].tobytes() == encode_argb(straight)

    kms.cursor(None)
    await_window(vbox, BACKGROUND)


def test_the_host_shows_one_cursor_without_mouse_integration(vbox, kms):
    show_cursor(kms, 100, 50)
    await_cursor(vbox, 100, 50)
    assert_same_pixels(vbox.screenshot(), BACKGROUND)


def test_with_two_monitors_the_cursor_is_composed_in(vbox, kms):
    show_cursor(kms, 100, 50)
    kms.show(kms.buffer(320, 240, fill=0x406080), 1)
    expected = overlay(BACKGROUND, cursor_image(), 100, 50)
    wait_until(lambda: assert_same_pixels(vbox.screenshot(), expected, tolerance=2))
    await_cursor(vbox, 100, 50)
    await_window(vbox, BACKGROUND, 1)


@pytest.mark.full
def test_a_parameter_keeps_the_cursor_in_the_guest(vbox):
    vbox.load_driver("cursor=guest")
    with Kms(vbox) as kms:
        kms.off(1)
        show_cursor(kms, 100, 50)
        await_cursor(vbox, 100, 50)
        assert not vbox.pointer()["visible"]


def test_an_atomic_client_sets_the_hot_spot_through_properties(vbox, kms):
    if vbox.kernel.release.startswith("6.1."):
        pytest.skip("DRM has had hot spot properties since Linux 6.8")
    kms.show(kms.buffer(320, 240, fill=0x406080))
    kms.plane("cursor0", kms.buffer(37, 27, "ARGB8888", data=encode_argb(cursor_image())), 60, 70,
              HOTSPOT_X=30, HOTSPOT_Y=4)
    kms.commit()
    assert vbox.pointer()["hot_spot"] == [30, 4]
    await_cursor(vbox, 60, 70)
