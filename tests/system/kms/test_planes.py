# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Planes and their properties, seen through writeback."""

import errno
import itertools

import numpy as np
import pytest

from tools.lab import assert_same_pixels

from .client import refused
from .headless import HEIGHT, WIDTH
from .pixels import (BT601, BT709, BT2020, GREY_FORMATS, RGB_FORMATS, YUV_FORMATS, decode,
                     encode_argb, overlay, pattern_bytes)

ROTATE_0, ROTATE_90, ROTATE_180, ROTATE_270, REFLECT_X, REFLECT_Y = (1 << bit for bit in range(6))
CURSOR_WIDTH_AND_HEIGHT = (8, 9)


def translucent(width, height, seed):
    """Premultiplied RGBA noise."""
    rgba = decode(pattern_bytes(width, height, seed), width, height, "ARGB8888")
    rgba[..., :3] = rgba[..., :3].astype(int) * rgba[..., 3:] // 255
    return rgba


def test_every_rgb_source_is_exact_at_an_odd_size_pitch_and_offset(kms, desktop):
    for format in *RGB_FORMATS, *GREY_FORMATS:
        source = kms.buffer(67, 35, format, seed=2, pitch=601, offset=4099)
        kms.plane("overlay0.0", source, 5, 7, blend="None")
        assert_same_pixels(kms.capture(), overlay(desktop.picture, source.picture, 5, 7))


def test_a_framebuffers_offset_is_applied_once(kms):
    source = kms.buffer(WIDTH, HEIGHT, seed=2, offset=WIDTH * 4 * 10, background=0)
    kms.show(source)
    assert_same_pixels(kms.capture(), source.picture)


def test_every_yuv_source_follows_its_encoding_and_range(kms, desktop):
    encodings = {"ITU-R BT.601 YCbCr": BT601, "ITU-R BT.709 YCbCr": BT709,
                 "ITU-R BT.2020 YCbCr": BT2020}
    ranges = {"YCbCr limited range": False, "YCbCr full range": True}
    for format in YUV_FORMATS:
        source = kms.buffer(67, 35, format, seed=2, pitch=151, offset=33)
        for encoding, range_ in itertools.product(encodings, ranges):
            kms.plane("overlay0.0", source, 5, 7, COLOR_ENCODING=encoding, COLOR_RANGE=range_)
            layer = decode(pattern_bytes(67, 35, 2, format), 67, 35, format, encodings[encoding],
                           ranges[range_])
            assert_same_pixels(kms.capture(), overlay(desktop.picture, layer, 5, 7), tolerance=3)


def test_all_five_planes_stack_by_zpos(kms, desktop):
    layers = {f"overlay0.{index}": (kms.buffer(80, 60, seed=2 + index), 20 * index, 15 * index)
              for index in range(3)}
    layers["primary0"] = (kms.buffer(90, 70, seed=5), 30, 10)
    cursor = kms.buffer(32, 32, "ARGB8888", fill=0xff102030)
    for plane, placement in layers.items():
        kms.plane(plane, *placement)
    kms.plane("cursor0", cursor, 40, 30)

    for order in (sorted(layers), sorted(layers, reverse=True)):
        expected = np.zeros((HEIGHT, WIDTH, 3), np.uint8)
        for zpos, plane in enumerate(order):
            kms.set(plane, zpos=zpos)
            buffer, x, y = layers[plane]
            expected = overlay(expected, buffer.picture, x, y)
        expected[30:62, 40:72] = (0x10, 0x20, 0x30)
        assert_same_pixels(kms.capture(), expected)


def test_plane_alpha_works_in_each_blend_mode(kms, desktop):
    layer = translucent(70, 50, 2)
    source = kms.buffer(70, 50, "ARGB8888", data=encode_argb(layer))
    for blend, alpha in itertools.product(("Pre-multiplied", "Coverage", "None"),
                                          (0xffff, 0x8080, 0)):
        kms.plane("overlay0.1", source, 9, 3, blend=blend, alpha=alpha)
        assert_same_pixels(kms.capture(), overlay(desktop.picture, layer, 9, 3, alpha, blend),
                           tolerance=2)


def test_every_rotation_and_reflection_is_exact(kms, desktop):
    source = kms.buffer(70, 50, seed=2)
    for turns, reflection in itertools.product(range(4), (0, REFLECT_X, REFLECT_Y,
                                                          REFLECT_X | REFLECT_Y)):
        layer = source.picture[4:45, 3:64]
        layer = layer[:, ::-1] if reflection & REFLECT_X else layer
        layer = np.rot90(layer[::-1] if reflection & REFLECT_Y else layer, turns)
        kms.plane("overlay0.0", source, -6, 80, size=layer.shape[1::-1], source=(3, 4, 61, 41),
                  rotation=ROTATE_0 << turns | reflection)
        assert_same_pixels(kms.capture(), overlay(desktop.picture, layer, -6, 80))


def test_nearest_scaling_repeats_pixels(kms, desktop):
    source = kms.buffer(40, 30, seed=2)
    kms.plane("overlay0.0", source, -7, 11, size=(120, 60), SCALING_FILTER="Nearest Neighbor")
    layer = source.picture.repeat(2, axis=0).repeat(3, axis=1)
    assert_same_pixels(kms.capture(), overlay(desktop.picture, layer, -7, 11))


def test_the_default_filter_is_bilinear(kms, desktop):
    source = kms.buffer(WIDTH * 2, HEIGHT * 2, seed=2)
    kms.plane("primary0", source, size=(WIDTH, HEIGHT))
    means = source.picture.reshape(HEIGHT, 2, WIDTH, 2, 3).mean(axis=(1, 3))
    assert_same_pixels(kms.capture(), np.rint(means).astype(np.uint8), tolerance=1)


def test_a_plane_may_hang_over_any_edge_or_miss_the_screen(kms, desktop):
    source = kms.buffer(51, 41, seed=2)
    for x, y in ((-50, -40), (WIDTH - 1, HEIGHT - 1), (-20, HEIGHT - 9), (WIDTH, 0), (0, -41),
                 (-2**31, 2**31 - 42)):
        kms.plane("overlay0.2", source, x, y)
        assert_same_pixels(kms.capture(), overlay(desktop.picture, source.picture, x, y))


def test_a_crtc_without_planes_is_black(kms, desktop):
    kms.plane("primary0", None)
    assert not kms.capture(fill=0xffffff).any()


def test_the_legacy_cursor_is_composed_in(kms, desktop):
    image = translucent(64, 64, 3)
    kms.cursor(kms.buffer(64, 64, "ARGB8888", data=encode_argb(image)))
    for x, y in ((10, 20), (-30, HEIGHT - 5)):
        kms.move_cursor(x, y)
        assert_same_pixels(kms.capture(), overlay(desktop.picture, image, x, y), tolerance=1)
    kms.cursor(None)
    assert_same_pixels(kms.capture(), desktop.picture)


def test_a_plane_scaled_past_the_limit_is_refused(kms, desktop):
    kms.plane("overlay0.0", desktop, size=(65537, 10))
    with refused(errno.EINVAL):
        kms.commit("test")


@pytest.mark.parametrize("source", ["vgem", "udmabuf", "export"])
def test_a_dma_buf_works_as_source_and_as_target(exporters, kms, source):
    buffer = kms.buffer(WIDTH, HEIGHT, seed=4, source=source, offset=64)
    kms.show(buffer)
    assert_same_pixels(kms.capture(source=source), buffer.picture)


def test_a_buffer_of_another_client_of_the_card_can_be_imported(headless, kms):
    buffer = kms.buffer(WIDTH, HEIGHT, seed=4, source=f"/dev/dri/{headless.card}")
    kms.show(buffer)
    assert_same_pixels(kms.capture(), buffer.picture)


def test_every_instruction_set_and_thread_count_gives_the_same_frame(plain, unloaded):
    sets = {"x86_64": ["sse2", "avx2"], "aarch64": ["neon"]}[plain.output("uname -m")]
    frames = []
    for isa, threads in [("scalar", 1), *((isa, 4) for isa in sets)]:
        unloaded.load("mode=64x48", pipeline=f"isa={isa} threads={threads}")
        kms = unloaded.open()
        kms.modeset(801, 603)
        kms.plane("primary0", kms.buffer(401, 301, "NV12", seed=1), size=(801, 603))
        kms.plane("overlay0.0", kms.buffer(500, 400, "ARGB8888", seed=2), 33, 17, alpha=0xc000)
        kms.plane("overlay0.1", kms.buffer(300, 300, "RGB565", seed=3), 600, -9, rotation=ROTATE_90)
        frames.append(kms.capture())
        assert plain.output("cat /sys/module/transom_kms/parameters/isa") == isa

    assert frames[0].std() > 30
    for frame in frames[1:]:
        assert_same_pixels(frame, frames[0])


def test_the_cursor_plane_takes_an_opaque_image(kms, desktop):
    source = kms.buffer(32, 32, seed=2)
    kms.plane("cursor0", source, 5, 7)
    assert_same_pixels(kms.capture(), overlay(desktop.picture, source.picture, 5, 7))


def test_a_cursor_of_the_largest_size_is_shown_and_smaller_ones_are_hinted(kms, desktop):
    assert [kms.ask(f"capability {cap}") for cap in CURSOR_WIDTH_AND_HEIGHT] == [["512"]] * 2
    image = translucent(512, 512, seed=2)
    kms.cursor(kms.buffer(512, 512, "ARGB8888", data=encode_argb(image)))
    kms.move_cursor(-400, -420)
    assert_same_pixels(kms.capture(), overlay(desktop.picture, image, -400, -420))

    if kms.machine.succeeds("grep -q drm_plane_add_size_hints_property /proc/kallsyms"):
        assert np.frombuffer(kms.blob("cursor0", "SIZE_HINTS"), np.uint16).tolist() == [
            64, 64, 128, 128, 256, 256, 512, 512]
