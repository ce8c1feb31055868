# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""One guest's greed costs only that guest."""

from errno import ENOMEM

import pytest

from backend.displif import DBUF_DESTROY, listing, packet
from kms.client import Kms
from kms.pixels import pattern, pattern_bytes
from tools.lab import assert_same_pixels, wait_until

MIB = 1 << 20


@pytest.mark.parametrize("option, flags", [
    ("--max-mapped", 0), ("--max-mapped-total", 0), ("--max-allocated", 1)])
def test_memory_is_limited_across_a_guests_devices(xen, add_display, option, flags):
    daemon = xen.start_backend(f"{option} 1")
    first, second = (add_display(nodes={"be-alloc": 1}).connect() for _ in range(2))
    size = 3 * MIB // 4
    directory = first.directory(size, empty=bool(flags))
    assert first.create(1, 0, 0, size, directory, flags=flags) == 0
    assert second.create(1, 0, 0, size, directory, flags=flags) == -ENOMEM
    daemon.expect(rf"DBUF_CREATE refused: .* limit of 256 .*\({option}\)")
    assert first.request(DBUF_DESTROY, "Q", 1) == 0
    assert second.create(1, 0, 0, size, directory, flags=flags) == 0


def test_a_mode_past_the_picture_limit_leaves_the_old_one(xen, add_display):
    xen.start_backend("--max-pictures 1")
    display = add_display().connect()
    cookie, _ = display.show(16, 16, pattern_bytes(16, 16, 1))
    assert display.configure(cookie, 512, 513) == -ENOMEM
    assert_same_pixels(display.screenshot(), pattern(16, 16, 1))
    assert display.configure(cookie, 512, 512) == 0


def test_a_flood_of_bad_requests_is_not_a_flood_of_log_lines(daemon, display):
    before = daemon.log.count("\n")
    display.call("request", display.connectors[0], packet(0x7f, ""), 30)
    assert daemon.log.count("\n") - before < 30 * 32 / 4


def test_costly_requests_make_a_guest_wait(dom0, display):
    endless = display.call("endless_directory")

    def throttled():
        assert display.create(1, 0, 0, 500 * MIB, endless) < 0
        assert display.create(1, 0, 0, 500 * MIB, endless) < 0
        return "throttled" in listing(dom0)[0]["devices"][0]["counters"]

    wait_until(throttled, "the guest's debt", interval=0)


@pytest.mark.full
def test_a_flood_leaves_another_guest_working(dom0, guest, display):
    def flooded():
        return listing(dom0)[0]["devices"][0]["counters"].get("UNKNOWN", 0)

    display.call("flood", display.connectors[0], packet(0x7f, ""))
    guest.xl("vdispl-attach", "connectors=main:320x200")
    guest.wait_for("ls /sys/class/drm/card*-Virtual-*")
    with Kms(guest) as kms:
        wait_until(kms.connected, "the connector")
        kms.show(buffer := kms.buffer(320, 200, seed=2))
        wait_until(lambda: assert_same_pixels(guest.screenshot(), buffer.picture), "the picture")
    guest.xl("vdispl-detach", "0")
    before = flooded()
    wait_until(lambda: flooded() > before, "the flood to go on")
    display.call("end_flood")
