# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A CRTC's colour properties, and deep formats, seen through writeback."""

import errno

import numpy as np

from tools.lab import assert_same_pixels

from .client import refused
from .color import assert_night_light_works, ctm, lut
from .headless import HEIGHT, WIDTH
from .pixels import overlay, pattern

SEPIA = np.array([[0.39, 0.77, 0.19], [0.35, 0.69, 0.17], [0.27, 0.53, -0.13]])


def test_the_gamma_table_applies_to_the_blended_frame(kms, desktop):
    table = pattern(256, 1, 7)[0]
    source = kms.buffer(30, 30, seed=2)
    kms.plane("overlay0.0", source)
    kms.set("crtc0", GAMMA_LUT=lut(table))
    plain_picture = overlay(desktop.picture, source.picture)
    assert_same_pixels(kms.capture(), table[plain_picture, range(3)])

    kms.set("crtc0", GAMMA_LUT=lut(table[:255]))
    with refused(errno.EINVAL):
        kms.commit()
    kms.set("crtc0", GAMMA_LUT=0)
    assert_same_pixels(kms.capture(), plain_picture)


def test_night_light_has_its_matrix(kms, desktop):
    assert_night_light_works(kms, desktop, kms.capture)


def test_the_matrix_lies_between_the_tables(kms, desktop):
    steps = np.arange(256) / 255
    degamma, gamma = (np.rint(255 * curve) for curve in (steps**2, np.sin(steps * 1.5)))
    kms.set("crtc0", DEGAMMA_LUT=lut(degamma[:, None].repeat(3, 1)), CTM=ctm(SEPIA),
            GAMMA_LUT=lut(gamma[:, None].repeat(3, 1)))
    expected = np.interp(degamma[desktop.picture] @ SEPIA.T, range(256), gamma)
    assert_same_pixels(kms.capture(), np.rint(expected).astype(np.uint8), tolerance=1)

    kms.set("crtc0", DEGAMMA_LUT=lut(np.zeros((17, 3))))
    with refused(errno.EINVAL):
        kms.commit()


def test_the_colours_last_through_flips_and_modesets(kms, desktop):
    kms.set("crtc0", CTM=ctm(np.eye(3)[::-1]))
    kms.commit()
    kms.flip(desktop)
    assert_same_pixels(kms.capture(), desktop.picture[..., ::-1])
    kms.modeset(WIDTH, HEIGHT - 10)
    assert_same_pixels(kms.capture(), desktop.picture[:-10, :, ::-1])


def test_sixteen_bits_survive_a_turn_and_a_change_of_format(kms):
    source = kms.buffer(HEIGHT, WIDTH, "XBGR16161616", seed=2)
    target = kms.buffer(WIDTH, HEIGHT, "ARGB16161616")
    kms.modeset(WIDTH, HEIGHT)
    kms.plane("primary0", source, size=(WIDTH, HEIGHT), rotation=2)
    kms.writeback(target)
    kms.commit()
    kms.wait()
    rgb = np.frombuffer(kms.read(source), "<u2").reshape(WIDTH, HEIGHT, 4)[..., :3]
    bgra = np.frombuffer(kms.read(target), "<u2").reshape(HEIGHT, WIDTH, 4)
    assert (bgra[..., 2::-1] == np.rot90(rgb)).all() and (bgra[..., 3] == 0xffff).all()
