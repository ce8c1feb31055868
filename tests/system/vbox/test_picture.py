# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Pixels in VirtualBox's windows."""

import re

import pytest

from kms.color import assert_night_light_works
from kms.pixels import overlay
from tools.lab import assert_same_pixels, wait_until

from .checks import await_window, solid

BLANK = 0x4


def test_two_monitors_show_exact_pixels(vbox, kms):
    first, second = kms.buffer(640, 480, seed=1), kms.buffer(333, 250, seed=2, pitch=1600)
    kms.show(first, 0)
    kms.show(second, 1)
    await_window(vbox, first.picture, 0)
    await_window(vbox, second.picture, 1)


@pytest.mark.parametrize("screen", [0, 1])
def test_damage_is_copied_and_reported_to_the_pixel(vbox, kms, screen):
    buffer = kms.buffer(400, 300, fill=0x203040)
    kms.show(buffer, screen)
    await_window(vbox, solid(400, 300, 0x203040), screen)
    before = vbox.counters()

    with vbox.watch_host() as seen:
        kms.rect(buffer, (0, 0, 400, 300), 0xf0e0d0)
        kms.dirty(buffer, (13, 27, 100, 100))
        await_window(vbox, overlay(solid(400, 300, 0x203040), solid(100, 100, 0xf0e0d0), 13, 27),
                     screen)
    after = vbox.counters()
    assert (seen.modesets, seen.pixels) == (0, 10_000)
    assert after["pixels_copied"] - before["pixels_copied"] == 10_000


def test_a_flip_is_no_modeset_and_one_port_write(vbox, kms):
    buffers = [kms.buffer(320, 240, seed=seed) for seed in (3, 4)]
    kms.show(buffers[0])
    await_window(vbox, buffers[0].picture)
    before = vbox.counters()

    with vbox.watch_host() as seen:
        events = [kms.flip(buffers[number % 2]) for number in range(1, 6)]
        await_window(vbox, buffers[1].picture)
    assert (seen.modesets, seen.pixels) == (0, 5 * 320 * 240)
    assert vbox.counters()["port_writes"] - before["port_writes"] == 5
    assert all(one.sequence < other.sequence for one, other in zip(events, events[1:]))


def test_an_overlay_is_in_the_window_and_in_the_writeback(vbox, kms):
    below, above = kms.buffer(320, 240, seed=5), kms.buffer(50, 40, "RGB565", seed=6)
    kms.show(below)
    kms.plane("overlay0.0", above, 21, 33)
    expected = overlay(below.picture, above.picture, 21, 33)
    assert_same_pixels(kms.capture(), expected)
    await_window(vbox, expected)
    kms.detach()


@pytest.mark.parametrize("source", ["vgem", "udmabuf"])
def test_a_buffer_of_another_device_is_shown(vbox, kms, source):
    if source == "vgem":
        vbox.run("modprobe vgem")
    elif vbox.kernel.release.startswith("6.1."):
        pytest.skip("Linux 6.1 cannot map a udmabuf into the kernel")
    buffer = kms.buffer(320, 240, seed=len(source), source=source)
    kms.show(buffer)
    await_window(vbox, buffer.picture)


@pytest.mark.parametrize("screen", [0, 1])
def test_dpms_blanks_the_window(vbox, kms, screen):
    buffer = kms.buffer(320, 240, seed=7)
    kms.show(buffer, screen)
    await_window(vbox, buffer.picture, screen)

    kms.dpms(False, screen)
    await_window(vbox, solid(320, 240, 0), screen)
    flags = re.findall(rf"DisplayResize: uScreenId={screen}.* flags=(\w+)", vbox.host.log())[-1]
    assert int(flags, 16) & BLANK
    kms.dpms(True, screen)
    await_window(vbox, buffer.picture, screen)
    assert_same_pixels(vbox.screenshot(screen), buffer.picture)


def test_two_parts_of_one_framebuffer_are_placed_as_they_lie_in_it(vbox, kms):
    buffer = kms.buffer(320, 440, seed=8)
    kms.show(buffer, 0, (320, 240), y=200)
    kms.show(buffer, 1, (320, 200))
    await_window(vbox, buffer.picture[200:], 0)
    await_window(vbox, buffer.picture[:200], 1)

    def origins():
        return dict(re.findall(r"DisplayResize: uScreenId=(\d).* origin=(\S+)", vbox.host.log()))

    wait_until(lambda: origins() == {"0": "0,200", "1": "0,0"}, "the host to know the layout")
    kms.rect(buffer, (5, 190, 20, 20), 0xffffff)
    kms.dirty(buffer, (5, 190, 20, 20))
    expected = overlay(buffer.picture, solid(20, 20, 0xffffff), 5, 190)
    await_window(vbox, expected[200:], 0)
    await_window(vbox, expected[:200], 1)


def test_night_light_reaches_the_window(vbox, kms):
    buffer = kms.buffer(320, 200, seed=1)
    kms.show(buffer)
    await_window(vbox, buffer.picture)
    assert_night_light_works(kms, buffer, lambda: vbox.window(0))
