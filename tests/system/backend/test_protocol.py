# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""displif, request by request."""

import re
from errno import EEXIST, EINVAL, ENOENT, ENOMEM, EOPNOTSUPP

import pytest

from backend.displif import DBUF_DESTROY, FB_DETACH, GET_EDID, PAGE, PG_FLIP, listing, packet
from kms.pixels import pattern, pattern_bytes
from tools.lab import assert_same_pixels, wait_until

RING_PAGES = 2


@pytest.mark.parametrize("format, fourcc, bpp", [
    ("XRGB8888", "XR24", 32), ("ARGB8888", "AR24", 32), ("XBGR8888", "XB24", 32),
    ("RGB888", "RG24", 24), ("RGB565", "RG16", 16)])
def test_rows_are_padded_to_four_bytes_in_each_format(display, format, fourcc, bpp):
    packed, row = pattern_bytes(101, 20, 1, format), 101 * bpp // 8
    padded = b"".join(packed[start:start + row] + b"\xff" * (-row % 4)
                      for start in range(0, len(packed), row))
    display.show(101, 20, padded, bpp=bpp, fourcc=fourcc)
    assert_same_pixels(display.screenshot(), pattern(101, 20, 1, format))


def test_a_narrow_framebuffer_at_an_offset_is_panned(display):
    cookie, _ = display.framebuffer(90, 60, pattern_bytes(128, 60, 2), offset=5004,
                                    buffer_width=128)
    assert display.configure(cookie, 80, 50, x=7, y=3) == 0
    assert_same_pixels(display.screenshot(), pattern(128, 60, 2)[3:53, 7:87])


@pytest.mark.parametrize("allocate", [False, True], ids=["frontend's", "backend's"])
def test_a_directory_of_several_pages(dom0, daemon, add_display, allocate):
    display = add_display(nodes={"be-alloc": 1}).connect()
    cookie, _ = display.framebuffer(2048, 1030, pattern_bytes(2048, 1030, 3), allocate=allocate)
    assert display.configure(cookie, 16, 1030, x=2032) == 0
    assert_same_pixels(display.screenshot(), pattern(2048, 1030, 3)[:, 2032:])

    def pages():
        account = listing(dom0)[0]
        return account["mapped_pages"] - RING_PAGES, account["allocated_pages"]

    assert pages() == ((0, 2060) if allocate else (2060, 0))
    assert display.request(DBUF_DESTROY, "Q", cookie) == 0
    assert pages() == (0, 0)


def test_connectors_share_buffers_and_flip_on_their_own(daemon, add_display):
    display = add_display(*["64x64"] * 8).connect()
    first, _ = display.show(64, 64, pattern_bytes(64, 64, 4))
    second, _ = display.framebuffer(64, 64, pattern_bytes(64, 64, 5))
    assert display.configure(first, 64, 64, connector=7) == 0
    assert display.flip(second, connector=7) == 0

    assert_same_pixels(display.screenshot(0), pattern(64, 64, 4))
    assert_same_pixels(display.screenshot("out7"), pattern(64, 64, 5))
    assert display.call("events", display.connectors[0]) == []
    assert display.call("events", display.connectors[7]) == [[0, 0, second]]


def test_drawing_shows_only_after_a_flip_and_a_detached_picture_stays(display):
    cookie, directory = display.show(32, 32, pattern_bytes(32, 32, 6))
    assert_same_pixels(display.screenshot(), pattern(32, 32, 6))
    display.draw(directory, pattern_bytes(32, 32, 7))
    assert_same_pixels(display.screenshot(), pattern(32, 32, 6))

    assert display.flip(cookie) == 0
    assert display.request(FB_DETACH, "Q", cookie) == 0
    assert display.request(DBUF_DESTROY, "Q", cookie) == 0
    assert_same_pixels(display.screenshot(), pattern(32, 32, 7))


def test_ring_indexes_wrap_and_events_need_no_confirmation(daemon, add_display):
    display = add_display().connect(first_index=2**32 - 40)
    cookie, _ = display.show(8, 8, pattern_bytes(8, 8, 8))
    assert display.call("request", display.connectors[0], packet(PG_FLIP, "Q", cookie), 3)[2] == 0
    expected = [[id, 0, cookie] for id in range(96 - 63, 96)]
    wait_until(lambda: display.call("events", display.connectors[0]) == expected, "63 events")


@pytest.mark.parametrize("size", ["1366x768", "801x601", "3840x2160", "4096x2160", "8192x8192"])
def test_the_edid_follows_the_resolution_node(dom0, display, size):
    display.write({"0/resolution": size})
    decoded = dom0.run("edid-decode -", input=display.edid()).stdout
    assert re.findall(r"DTD(?: 1)?: +(\d+x\d+) +([\d.]+) Hz", decoded) == [(size, "60.000000")]
    assert "should be" not in decoded, "a checksum is wrong"


@pytest.mark.parametrize("size, rate, hz", [("801x601", 75, 75), ("3840x2160", 144, 144),
                                            ("640x480", 1001, 60), ("640x480", "fast", 60)])
def test_the_edid_follows_the_rate_node(dom0, display, size, rate, hz):
    display.write({"0/resolution": size, "0/refresh-rate": rate})
    decoded = dom0.run("edid-decode -", input=display.edid()).stdout
    found, = re.findall(rf"DTD(?: 1)?: +{size} +([\d.]+) Hz", decoded)
    assert float(found) == pytest.approx(hz, abs=0.02)


def test_version_1_has_neither_edid_nor_offsets(daemon, add_display):
    display = add_display(nodes={"version": 1}).connect()
    assert display.call("read", f"{display.back}/versions") == "1,2"
    assert display.request(GET_EDID, "II", 32768, display.directory(32768)) == -EOPNOTSUPP
    assert display.create(1, 32, 32, PAGE, display.directory(PAGE), offset=64) == 0


def test_bad_requests_are_refused_and_lose_nothing(dom0, display):
    shown, page = display.show(32, 32, pattern_bytes(32, 32, 9))
    most = 2**32 - 1
    refusals = {
        "cookie 0": (display.create(0, 32, 32, PAGE, page), EINVAL),
        "cookie in use": (display.create(shown, 32, 32, PAGE, page), EEXIST),
        "no size": (display.create(1, 0, 0, 0, page), EINVAL),
        "too small": (display.create(1, 32, 33, PAGE, page), EINVAL),
        "offset not counted": (display.create(1, 32, 32, PAGE, page, offset=4), EINVAL),
        "overflow": (display.create(1, most, most, PAGE, page, bpp=most), EINVAL),
        "huge": (display.create(1, 32, 32, most, page), ENOMEM),
        "short directory": (display.create(1, 32, 32, 1024 * PAGE, page), EINVAL),
        "bad grant": (display.create(1, 32, 32, PAGE, most), EINVAL),
        "unknown flag": (display.create(1, 32, 32, PAGE, page, flags=2), EINVAL),
        "be-alloc is off": (display.create(1, 32, 32, PAGE, page, flags=1), EINVAL),
        "no buffer": (display.attach(1, 1, 32, 32), ENOENT),
        "framebuffer in use": (display.attach(shown, shown, 32, 32), EEXIST),
        "too wide": (display.attach(shown, 1, 33, 1), EINVAL),
        "too tall": (display.attach(shown, 1, 32, 33), EINVAL),
        "format": (display.attach(shown, 1, 32, 32, "NV12"), EINVAL),
        "mode": (display.configure(shown, 8193, 32), EINVAL),
        "position": (display.configure(shown, 32, 32, x=most), EINVAL),
        "flip": (display.flip(1), ENOENT),
        "detach": (display.request(FB_DETACH, "Q", 1), ENOENT),
        "destroy": (display.request(DBUF_DESTROY, "Q", 1), ENOENT),
        "EDID buffer": (display.request(GET_EDID, "II", PAGE, page), EINVAL),
        "operation": (display.request(0x7f, ""), EOPNOTSUPP),
    }
    assert {name: status for name, (status, code) in refusals.items() if status != -code} == {}
    assert_same_pixels(display.screenshot(), pattern(32, 32, 9))
    assert listing(dom0)[0]["mapped_pages"] == RING_PAGES + 1
