# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What KMS clients get from a Xen display, as dom0 sees it."""

import numpy
import pytest

from display.vdispl import Vdispl
from kms.pixels import encode_argb, overlay, pattern
from tools.lab import wait_until

SIZE = (640, 480)


@pytest.fixture(scope="module")
def attached(xen):
    xen.start_backend()
    with Vdispl(xen.guest, "640x480") as display:
        yield display.ready()


@pytest.fixture
def display(xen, attached):
    # A failed test leaves a fresh machine behind.
    if not xen.guest.succeeds(f"[ -e {attached.sysfs} ]"):
        xen.start_backend()
        Vdispl(xen.guest, "640x480").ready()
    return attached


@pytest.fixture
def kms(display):
    with display.open() as client:
        yield client


def test_our_module_loads_by_itself_under_the_stock_names(display, kms):
    assert "/updates/" in display.guest.output("modinfo -n drm_xen_front")
    assert "Transom" in display.log()[0]
    assert kms.driver == "xendrm-du"
    assert "640x480@60*" in kms.modes()
    assert display.status()["version"] == 2


def test_the_console_shows_kernel_messages(display, guest):
    guest.wait_for("[ -e /dev/fb0 ]")
    guest.run(r"printf '\033[?25l\033[2J\033[H' >/dev/tty0")
    display.shows(numpy.zeros((480, 640, 3), numpy.uint8))
    guest.run("level=$(cut -f1 /proc/sys/kernel/printk); dmesg -n 4; "
              "echo '<2>a message for the console' >/dev/kmsg; dmesg -n $level")
    display.await_picture(lambda picture: picture[:32].any(), "text on the console")


def test_writing_to_fb0_shows(display, guest):
    guest.wait_for("[ -e /dev/fb0 ]")
    guest.run(r"printf '\033[?25l' >/dev/tty0")
    guest.write("/tmp/frame", encode_argb(pattern(*SIZE, 3)))
    guest.run("cat /tmp/frame >/dev/fb0")
    display.shows(pattern(*SIZE, 3))


@pytest.mark.parametrize("size, format, options, copied", [
    ((640, 480), "XRGB8888", {"pitch": 4096}, False),
    ((640, 480), "XRGB8888", {"offset": 4100}, False),
    ((640, 480), "XRGB8888", {"pitch": 2562, "offset": 3}, True),
    ((1366, 96), "XRGB8888", {}, False),
    ((639, 479), "ARGB8888", {}, False),
    ((639, 479), "XBGR8888", {}, False),
    ((640, 480), "ABGR8888", {}, False),
    ((639, 479), "RGB565", {}, False),
    ((639, 479), "RGB888", {}, False),
    ((639, 479), "XRGB2101010", {}, False),
    ((640, 480), "XRGB8888", {"source": "export"}, False),
    ((640, 480), "XRGB8888", {"source": "udmabuf"}, True),
], ids=str)
def test_any_layout_shows_exactly(display, kms, size, format, options, copied):
    buffer = kms.buffer(*size, format, seed=1, **options)
    growth = display.growth(lambda: (kms.show(buffer), display.shows(buffer.picture)))
    assert (growth["pixels-composed"] > 0) == copied


def test_yuv_is_composed(display, kms):
    buffer = kms.buffer(*SIZE, "NV12", seed=2)
    kms.show(buffer)
    display.shows(buffer.picture, tolerance=3)


def test_a_steady_flip_is_one_request_and_no_copy(display, kms):
    buffers = [kms.buffer(*SIZE, seed=seed) for seed in (1, 2)]
    kms.show(buffers[0])
    kms.flip(buffers[1])
    display.shows(buffers[1].picture)

    events = []

    def flip_and_look():
        for number in range(5):
            events.append(kms.flip(buffers[number % 2]))
            display.shows(buffers[number % 2].picture)

    growth = display.growth(flip_and_look)
    assert (growth["requests"], growth["pixels-composed"], growth["grants"]) == (5, 0, 0)
    assert all(one.sequence < other.sequence for one, other in zip(events, events[1:]))


def test_the_vblank_clock_runs_at_the_modes_rate(kms):
    kms.show(kms.buffer(*SIZE), refresh=50)
    first, last = kms.vblank(), kms.vblank(count=10)
    assert (last.ns - first.ns) / (last.sequence - first.sequence) == pytest.approx(20e6, rel=0.01)


def test_drawing_in_the_visible_buffer_shows_after_dirtyfb(display, kms):
    buffer = kms.buffer(*SIZE, seed=1)
    kms.show(buffer)
    kms.rect(buffer, (10, 20, 100, 50), 0xff8000)
    kms.dirty(buffer, (10, 20, 100, 50))
    display.shows(overlay(buffer.picture, numpy.full((50, 100, 3), (255, 128, 0)), 10, 20))


def test_panning(display, kms):
    buffer = kms.buffer(1024, 768, seed=1)
    for x, y in (0, 0), (37, 101), (384, 288):
        kms.show(buffer, size=SIZE, x=x, y=y)
        display.shows(buffer.picture[y:y + 480, x:x + 640])


def test_dpms_darkens_and_restores(display, kms):
    buffer = kms.buffer(*SIZE, seed=1)
    kms.show(buffer)
    display.shows(buffer.picture)
    kms.dpms(False)
    wait_until(display.is_dark, "a dark screen")
    kms.dpms(True)
    display.shows(buffer.picture)


def test_an_overlay_reaches_dom0_and_writeback_alike(display, kms):
    below, above = kms.buffer(*SIZE, seed=1), kms.buffer(200, 100, seed=2)
    kms.modeset(*SIZE)
    kms.plane("primary0", below)
    kms.plane("overlay0.0", above, x=500, y=-20)
    expected = overlay(below.picture, above.picture, 500, -20)
    assert numpy.array_equal(kms.capture(), expected)
    display.shows(expected)
    kms.detach()


def test_a_buffer_is_granted_from_its_first_showing_to_its_end(display, kms):
    first, second = kms.buffer(*SIZE, seed=1), kms.buffer(*SIZE, seed=2)
    kms.show(first)
    display.shows(first.picture)
    before = display.status()

    kms.destroy(kms.buffer(*SIZE, seed=3))
    assert display.status() == before
    kms.flip(second)
    assert display.status()["grants"] == before["grants"] + 301
    kms.destroy(first)
    wait_until(lambda: display.status()["grants"] == before["grants"], "the grants to come back")
