# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The vblank clock, flips, and the CRCs that follow it."""

import errno
import zlib

from tools.lab import assert_same_pixels, wait_until

from .client import assert_on_one_grid, refused
from .headless import HEIGHT, WIDTH
from .pixels import encode_argb, overlay

INTERLACE = 1 << 4


def test_vblanks_lie_on_the_modes_grid_even_across_idle_time(headless, kms, desktop):
    for refresh in (60, 144):
        kms.show(desktop, refresh=refresh)
        first = kms.vblank()
        wait_until(lambda: not headless.clock_is_ticking(), "the clock to rest")
        last = kms.vblank(count=5)
        assert last.sequence >= first.sequence + 5
        assert_on_one_grid(first, last, refresh)


def test_the_clock_ticks_only_while_somebody_waits(headless, kms, desktop):
    kms.flip(desktop)
    wait_until(lambda: not headless.clock_is_ticking(), "the clock to rest")
    with headless.machine.start(f"while :; do kms 'open /dev/dri/{headless.card} legacy' "
                                "'vblank 0 count=100'; done"):
        wait_until(headless.clock_is_ticking, "the clock to tick")
    wait_until(lambda: not headless.clock_is_ticking(), "the clock to rest")


def test_each_flip_has_a_vblank_of_its_own(kms, desktop):
    buffers = [desktop, kms.buffer(WIDTH, HEIGHT, seed=2)]
    events = [kms.flip(buffers[count % 2]) for count in range(8)]
    for before, after in zip(events, events[1:]):
        assert_on_one_grid(before, after)
    assert_same_pixels(kms.capture(), buffers[1].picture)


def test_the_event_of_switching_off_comes_at_the_end_of_the_frame(kms, desktop):
    kms.show(desktop, refresh=2)
    last = kms.flip(desktop)
    kms.set("crtc0", ACTIVE=0)
    kms.commit("nonblock event")
    assert_on_one_grid(last, kms.event(), refresh=2)


def test_outputs_flip_independently(exporters, kms, desktop):
    kms.show(desktop, output=1)
    kms.ask("fence gate")
    kms.set("primary0", IN_FENCE_FD="in:gate")
    kms.commit("nonblock event")
    assert kms.flip(desktop, output=1).output == 1
    with refused(errno.EBUSY):
        kms.flip(desktop, output=0)
    kms.ask("signal gate")
    assert kms.event().output == 0


def test_a_crtc_out_fence_signals(kms, desktop):
    kms.set("crtc0", OUT_FENCE_PTR="out:flipped")
    kms.commit("nonblock")
    assert kms.wait("flipped") > 0


def test_dpms_stops_the_clock_and_brings_the_picture_back(headless, kms, desktop):
    kms.dpms(False)
    assert kms.properties("crtc0")["ACTIVE"] == 0
    assert not headless.clock_is_ticking()
    with refused(errno.EINVAL):
        kms.vblank()
    kms.dpms(True)
    kms.vblank()
    assert_same_pixels(kms.capture(), desktop.picture)


def test_a_mode_with_an_absurd_clock_or_size_is_refused(kms, desktop):
    def set_timing(*timing):
        kms.plane("primary0", None)
        kms.set("crtc0", MODE_ID="mode:" + ",".join(map(str, timing)))
        kms.commit("test")

    set_timing(100, 100, 100, 100, 10_000, 0)
    set_timing(100, 100, 100, 100, 10, 0)
    for timing in [(1, 1, 1, 1, 2**31 - 1, 0), (100, 100, 100, 100, 10_001, 0),
                   (100, 100, 100, 100, 9, 0), (100, 100, 65535, 65535, 2**31 - 1, 0),
                   (8193, 100, 8200, 100, 49_200, 0), (100, 8193, 100, 8200, 49_200, 0),
                   (100, 100, 100, 100, 600, INTERLACE)]:
        with refused(errno.EINVAL):
            set_timing(*timing)


def test_each_frames_crc_is_that_of_its_pixels(plain, headless, kms, desktop):
    def crc_of_frame(frame):
        return int(reader.expect(rf"{frame:#010x} (0x[0-9a-f]{{8}})\n")[1], 16)

    small = kms.buffer(30, 20, "RGB565", seed=2)
    plain.run(f"echo auto >{headless.debugfs}/crtc-0/crc/control")
    with plain.start(f"exec cat {headless.debugfs}/crtc-0/crc/data") as reader:
        first = int(reader.readline().split()[0], 16)
        kms.plane("overlay0.0", small, 3, 4)
        kms.commit("event")
        flip = kms.event().sequence

        assert crc_of_frame(first) == zlib.crc32(encode_argb(desktop.picture))
        after = zlib.crc32(encode_argb(overlay(desktop.picture, small.picture, 3, 4)))
        assert crc_of_frame(flip) == crc_of_frame(flip + 1) == after

    wait_until(lambda: not headless.clock_is_ticking(), "the clock to rest")
    assert not plain.succeeds(f"echo nonsense >{headless.debugfs}/crtc-0/crc/control")
