# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Modes, positions, formats and cursors, as desktops and people expect them."""

import struct

import pytest

from tools.lab import assert_same_pixels

from . import monitors
from .headless import HEIGHT, WIDTH


def suggested_formats(kms, plane):
    blob = kms.blob(plane, "IN_FORMATS")
    _, _, count, offset, modifier_count, modifier_offset = struct.unpack_from("<6I", blob)
    assert modifier_count == 1
    assert struct.unpack_from("<QIIQ", blob, modifier_offset) == (2**count - 1, 0, 0, 0)
    return set(struct.unpack_from("4s" * count, blob, offset))


def test_a_settings_panel_has_the_usual_sizes_at_a_rate_of_their_own(unloaded):
    unloaded.load("mode=1280x720")
    monitors.assert_lists_modes_for_desktops(unloaded.open(), "1280x720")


def test_outputs_are_suggested_in_a_row(unloaded):
    unloaded.load("outputs=3 mode=100x80,64x48")
    kms = unloaded.open()
    suggested = [kms.properties(f"connector{output}") for output in range(3)]
    assert [(each["suggested X"], each["suggested Y"]) for each in suggested] == [
        (0, 0), (100, 0), (164, 0)]


@pytest.mark.parametrize("text, millihertz", [
    ("1366X768", 60000), ("1366x768@59.94", 59940), ("1366x768-32@60", 60000),
    ("'\"1366x768, 800x600\"'", 60000)])
def test_a_mode_is_read_as_people_type_it(unloaded, text, millihertz):
    unloaded.load(f"outputs=2 mode={text}")
    kms = unloaded.open()
    assert kms.modes(millihertz=True)[0] == f"1366x768@{millihertz}*"
    assert kms.preferred_size(1) == ((800, 600) if "," in text else (1366, 768))


def test_an_edid_override_is_honoured(headless, kms):
    monitors.assert_edid_override_is_honoured(kms, f"{headless.debugfs}/Virtual-1")


def test_an_edid_from_a_firmware_file_is_honoured(plain, kms):
    parameter = "/sys/module/drm/parameters/edid_firmware"
    if not plain.succeeds(f"test -e {parameter}"):
        pytest.skip("this kernel lacks DRM_LOAD_EDID_FIRMWARE")
    plain.run("mkdir -p /lib/firmware/edid")
    plain.write("/lib/firmware/edid/panel.bin", monitors.edid_of_1440x900())
    plain.run(f"printf Virtual-2:edid/panel.bin >{parameter}")
    try:
        assert kms.modes(1) == ["1440x900@60*"]
        assert kms.preferred_size(0) == (WIDTH, HEIGHT)
    finally:
        plain.run(rf"printf '\0' >{parameter}; rm /lib/firmware/edid/panel.bin")


def test_a_cursor_moves_while_a_flip_is_pending(exporters, kms, desktop):
    monitors.assert_cursor_moves_while_a_flip_is_pending(kms, desktop)


def test_ten_bits_are_not_suggested_to_desktops_but_work(kms):
    assert suggested_formats(kms, "overlay0.0") - suggested_formats(kms, "primary0") == {
        b"XR30", b"XR48", b"AR48", b"XB48", b"AB48"}
    deep = kms.buffer(WIDTH, HEIGHT, "XRGB2101010", seed=1)
    kms.show(deep)
    assert_same_pixels(kms.capture(), deep.picture)


def test_ten_bits_can_be_suggested(plain, unloaded):
    unloaded.load()
    parameter = "/sys/module/transom_kms/parameters/suggest_10bit"
    plain.run(f"echo 1 >{parameter}")
    try:
        unloaded.load()
    finally:
        plain.run(f"echo 0 >{parameter}")
    assert b"XR30" in suggested_formats(unloaded.open(), "primary0")
