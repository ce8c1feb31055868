# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""docs/displif-extension.md, request by request."""

from errno import EEXIST, EINVAL, ENOENT, EOPNOTSUPP

import numpy

from backend.displif import CLOSED, DBUF_DESTROY, INITIALISING, PG_FLIP
from kms.pixels import encode_argb, overlay, pattern, pattern_bytes
from tools.lab import assert_same_pixels

SET_FEATURES, SET_CURSOR, MOVE_CURSOR = range(0xe0, 0xe3)
DAMAGE, CURSOR = 1, 2


def flip(display, cookie, *rectangles, count=None):
    numbers = [number for rectangle in rectangles for number in rectangle]
    return display.request(PG_FLIP, f"QI4x{len(numbers)}H", cookie, count or len(rectangles),
                           *numbers)


def set_cursor(display, cookie, x=0, y=0, hot=(0, 0)):
    return display.request(SET_CURSOR, "QiiII", cookie, x, y, *hot)


def test_nothing_of_it_counts_until_it_is_confirmed(display):
    for name in "damage", "cursor":
        assert display.call("read", f"{display.back}/feature-{name}") == "1"

    cookie, directory = display.show(32, 32, pattern_bytes(32, 32, 1))
    display.screenshot()
    display.draw(directory, pattern_bytes(32, 32, 2))
    assert flip(display, cookie, (0, 0, 1, 1), count=99) == 0
    assert_same_pixels(display.screenshot(), pattern(32, 32, 2))
    assert set_cursor(display, 0) == -EOPNOTSUPP

    assert display.respond_to(SET_FEATURES, "I", DAMAGE | 1 << 31) == (0, DAMAGE)
    assert display.request(SET_FEATURES, "I", DAMAGE | CURSOR) == -EEXIST
    assert display.request(MOVE_CURSOR, "ii", 0, 0) == -EOPNOTSUPP


def test_damage_is_clipped_and_collected_until_somebody_looks(display):
    assert display.request(SET_FEATURES, "I", DAMAGE) == 0
    old, _ = display.framebuffer(40, 40, pattern_bytes(40, 40, 1))
    new, _ = display.framebuffer(40, 40, pattern_bytes(40, 40, 2))
    assert display.configure(old, 32, 32, x=5, y=3) == 0
    expected, source = display.screenshot().copy(), pattern(40, 40, 2)[3:35, 5:37]

    assert flip(display, old, (1, 2, 3, 4)) == 0
    assert flip(display, new, (30, 20, 65535, 65535), (65535, 0, 9, 9), (9, 9, 0, 9)) == 0
    assert flip(display, old, count=6) == -EINVAL
    expected[2:6, 1:4], expected[20:, 30:] = source[2:6, 1:4], source[20:, 30:]
    assert_same_pixels(display.screenshot(), expected)

    assert flip(display, new) == 0
    assert_same_pixels(display.screenshot(), source)


def test_a_cursor_is_copied_checked_and_ends_with_its_connection(display):
    assert display.request(SET_FEATURES, "I", CURSOR) == 0
    opaque, _ = display.show(32, 32, pattern_bytes(32, 32, 1))
    image = numpy.dstack([pattern(8, 4, 2) // 2, numpy.full((4, 8), 128)])
    cursor, _ = display.framebuffer(8, 4, encode_argb(image), fourcc="AR24", offset=2)
    wide, _ = display.framebuffer(257, 1, bytes(4 * 257), fourcc="AR24")

    assert set_cursor(display, cursor, -2, 3, hot=(7, 3)) == 0
    assert [set_cursor(display, 1), set_cursor(display, opaque), set_cursor(display, wide),
            set_cursor(display, cursor, hot=(8, 0)), set_cursor(display, cursor, hot=(0, 4))] == [
        -ENOENT, -EINVAL, -EINVAL, -EINVAL, -EINVAL]
    assert display.request(DBUF_DESTROY, "Q", cursor) == 0
    assert_same_pixels(display.screenshot(), overlay(pattern(32, 32, 1), image, -2, 3))

    assert display.request(MOVE_CURSOR, "ii", 2**31 - 1, -2**31) == 0
    assert_same_pixels(display.screenshot(), pattern(32, 32, 1))
    assert display.request(MOVE_CURSOR, "ii", 1, 1) == 0

    display.write({"state": CLOSED})
    display.await_state(CLOSED)
    display.write({"state": INITIALISING})
    display.connect().show(32, 32, pattern_bytes(32, 32, 3))
    assert_same_pixels(display.screenshot(), pattern(32, 32, 3))
    assert set_cursor(display, 0) == -EOPNOTSUPP
