# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The headless card: its parameters, limits, console and end."""

import errno
import json

import pytest

from tools.lab import assert_same_pixels, wait_until

from .client import refused
from .headless import DRIVER, HEIGHT, WIDTH
from .pixels import encode_argb, pattern


def test_each_output_has_exactly_the_mode_asked_for(unloaded):
    unloaded.load("outputs=3 mode=1366x768,801x603@75")
    kms = unloaded.open()
    assert [kms.modes(output)[0] for output in range(3)] == [
        "1366x768@60*", "801x603@75*", "801x603@75*"]


def test_a_bad_parameter_is_named_in_the_log(plain, unloaded):
    for parameters in ("outputs=0", "outputs=17", "mode=8193x100", "mode=640", "mode=640x480@0",
                       "mode=640x480@1001", "mode=640x480x3"):
        assert not plain.succeeds(f"modprobe {DRIVER} {parameters}")
        assert any(f"{DRIVER}: {parameters} is not" in line for line in plain.kernel_log())

    plain.run("modprobe -r transom_kms")
    assert not plain.succeeds("modprobe transom_kms isa=mmx")
    assert any("isa=mmx is not" in line for line in plain.kernel_log())


@pytest.mark.parametrize("outputs, overlays", [(6, 3), (8, 16), (16, 0)])
def test_the_last_of_many_outputs_works(unloaded, outputs, overlays):
    if outputs == 16 and unloaded.machine.kernel.has_kasan:
        pytest.skip("the console tries all 2^16 sets of outputs, which fills KASAN's stack depot")
    unloaded.load(f"outputs={outputs} mode=64x48")
    kms = unloaded.open()
    last = outputs - 1
    assert sum(name.startswith(f"overlay{last}.") for name in kms.objects()) == overlays
    buffer = kms.buffer(64, 48, seed=1)
    kms.show(buffer, last)
    assert_same_pixels(kms.capture(last), buffer.picture)


def test_a_crtc_shows_at_most_eight_planes(unloaded):
    unloaded.load("outputs=8 mode=64x48")
    kms = unloaded.open()
    buffer = kms.buffer(64, 48, seed=1)
    kms.show(buffer)
    for index in range(7):
        kms.plane(f"overlay0.{index}", buffer, index + 1, 0)
    assert_same_pixels(kms.capture()[:, 7:], buffer.picture[:, :-7])
    kms.plane("overlay0.7", buffer)
    with refused(errno.EINVAL):
        kms.commit()


def test_the_widest_and_the_smallest_mode_work(kms):
    for width, height in ((8192, 3), (3, 8192), (1, 1)):
        buffer = kms.buffer(width, height, seed=1)
        kms.show(buffer)
        assert_same_pixels(kms.capture(), buffer.picture)


@pytest.mark.full
def test_the_largest_mode_works(unloaded):
    unloaded.load("mode=8192x8192")
    kms = unloaded.open()
    assert kms.preferred_size() == (8192, 8192)
    kms.modeset(8192, 8192)
    kms.plane("primary0", kms.buffer(8192, 8192, fill=0x102030))
    kms.plane("overlay0.0", kms.buffer(2, 2, fill=0x405060), 8191, 8191)
    target = kms.buffer(8192, 8192, "ARGB8888")
    kms.writeback(target)
    kms.commit()
    corners = [int(kms.ask(f"peek {target} {x} {y}")[0])
               for x, y in ((0, 0), (8190, 8191), (8191, 8191))]
    assert corners == [0xff102030, 0xff102030, 0xff405060]


def test_a_dumb_buffers_pitch_is_its_row_rounded_up_to_four(kms):
    assert [kms.buffer(801, 2, format).pitch
            for format in ("XRGB8888", "RGB888", "RGB565")] == [3204, 2404, 1604]


def test_a_legacy_client_can_pan(kms):
    large = kms.buffer(WIDTH * 2, HEIGHT * 2, seed=1)
    kms.show(large, size=(WIDTH, HEIGHT), x=33, y=71)
    assert_same_pixels(kms.capture(), large.picture[71:, 33:][:HEIGHT, :WIDTH])


def test_the_console_and_its_device_node_reach_the_screen(plain, headless):
    def screen():
        kms.modeset(WIDTH, HEIGHT)
        return kms.capture()

    # The console draws only while no client is master, and its last frame stays up for the next.
    plain.run(r"printf '\033[?25l\033[41m\033[2J' >/dev/tty0")
    kms = headless.open()
    wait_until(lambda: (screen()[:96] == (0xaa, 0, 0)).all(), "a red console")
    kms.detach()
    headless.close_clients()

    picture = pattern(WIDTH, HEIGHT, 5)
    node = plain.output(f"ls /sys/class/drm/{headless.card}/device/graphics")
    frames = headless.counter("frames_presented")
    plain.write("/tmp/picture", encode_argb(picture))
    plain.run(f"cat /tmp/picture >/dev/{node}")
    wait_until(lambda: headless.counter("frames_presented") > frames, "a frame")
    kms = headless.open()
    wait_until(lambda: assert_same_pixels(screen(), picture), "the picture")
    plain.run(r"printf '\033c' >/dev/tty0")


def test_unbinding_with_the_card_open_ends_in_enodev(plain, headless, kms, desktop):
    kms.cursor(kms.buffer(64, 64, "ARGB8888"))
    with plain.start(f"exec cat {headless.debugfs}/crtc-0/crc/data") as reader:
        reader.readline()
        kms.flip(desktop, wait=False)
        plain.run(headless.unbind_command)
    assert kms.event().output == 0
    for action in (lambda: kms.flip(desktop), lambda: kms.dirty(desktop), kms.vblank,
                   lambda: kms.buffer(8, 8)):
        with refused(errno.ENODEV):
            action()
    assert not headless.clock_is_ticking()
    assert_same_pixels(kms.picture(desktop), desktop.picture)

    plain.run(headless.bind_command)
    plain.run(f"kms 'open {DRIVER}' 'buffer b 64x48 XRGB8888' 'show 0 b' 'flip 0 b'")


def test_fences_outlive_the_card_and_its_module(plain, headless, kms, desktop):
    kms.set("crtc0", OUT_FENCE_PTR="out:flipped")
    kms.writeback(kms.buffer(WIDTH, HEIGHT))
    kms.commit()
    before = kms.wait("flipped"), kms.wait("written")
    kms.ask("close")
    plain.wait_for(f"rmmod {DRIVER}")
    assert (kms.wait("flipped"), kms.wait("written")) == before
    assert not plain.succeeds("rmmod transom_kms")
    kms.process.kill()
    plain.wait_for("rmmod transom_kms")


def test_drm_info_and_modetest_accept_the_card(plain, headless):
    path = f"/dev/dri/{headless.card}"
    card = json.loads(plain.output(f"drm_info -j {path}"))[path]
    assert card["driver"]["name"] == DRIVER
    assert (len(card["crtcs"]), len(card["planes"])) == (2, 10)

    result = plain.run(f"modetest -M {DRIVER} -s {card['connectors'][0]['id']}:{WIDTH}x{HEIGHT}",
                       input="\n")
    assert f"setting mode {WIDTH}x{HEIGHT}" in result.stdout
    assert "failed" not in result.stderr
