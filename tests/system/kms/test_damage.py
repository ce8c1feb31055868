# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What an output is asked to present, by the counters in debugfs."""

import contextlib

import pytest

from tools.lab import wait_until
from tools.lab.tracing import traced

from .headless import HEIGHT, WIDTH


@pytest.fixture
def damages(headless):
    @contextlib.contextmanager
    def expect(pixels):
        before = headless.counter("pixels_damaged")
        yield
        wait_until(lambda: headless.counter("pixels_damaged") - before >= pixels, "the damage")
        assert headless.counter("pixels_damaged") - before == pixels
    return expect


def test_dirtyfb_damages_exactly_its_rectangles(kms, desktop, damages):
    with damages(100 + 100 - 25 + 6):
        kms.dirty(desktop, (0, 0, 10, 10), (5, 5, 10, 10), (WIDTH - 3, HEIGHT - 2, 500, 500))
    with damages(WIDTH * HEIGHT):
        kms.dirty(desktop)
    with damages(0):
        kms.dirty(kms.buffer(WIDTH, HEIGHT))


def test_a_flip_damages_its_clips_or_else_everything(kms, desktop, damages):
    other = kms.buffer(WIDTH, HEIGHT)
    with damages(12 + 20):
        kms.plane("primary0", other, damage=[(1, 1, 3, 4), (100, 100, 4, 5)])
        kms.commit()
    with damages(WIDTH * HEIGHT):
        kms.flip(desktop)


def test_a_moved_plane_damages_where_it_was_and_is_whatever_its_clips(kms, desktop, damages):
    small = kms.buffer(20, 10)
    with damages(200):
        kms.plane("overlay0.0", small)
        kms.commit()
    with damages(400):
        kms.plane("overlay0.0", small, 50, 50, damage=[(0, 0, 1, 1)])
        kms.commit()
    with damages(0):
        kms.dirty(desktop, (52, 52, 5, 5))
    with damages(200):
        kms.plane("overlay0.0", None)
        kms.commit()


def test_a_moved_cursor_damages_only_its_two_places(kms, desktop, damages):
    kms.cursor(kms.buffer(64, 64, "ARGB8888"))
    with damages(64 * 65):
        kms.move_cursor(1, 0)


def test_only_a_new_gamma_table_damages_the_screen(kms, desktop, damages):
    for pixels in (WIDTH * HEIGHT, 0):
        with damages(pixels):
            kms.set("crtc0", GAMMA_LUT="hex:" + "80" * 8 * 256)
            kms.commit()


def test_a_blank_output_presents_nothing_until_it_wakes(kms, desktop, damages):
    with damages(0):
        kms.dpms(False)
        kms.dirty(desktop)
    with damages(WIDTH * HEIGHT):
        kms.dpms(True)


def test_presented_frames_are_traced(plain, headless, kms, desktop):
    with traced(plain, "transom_kms:*") as trace:
        kms.dirty(desktop, (1, 2, 10, 10))
        assert (f"transom_frame_presented: card={headless.card.removeprefix('card')} output=0 "
                f"size={WIDTH}x{HEIGHT} direct_fb={desktop.id} "
                "rects=1 pixels=100 error=0") in trace()
