# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What every card must tell a desktop, and how its cursor must behave."""

import contextlib
import errno
import struct

from tools.lab import assert_same_pixels

from .client import refused
from .pixels import overlay

LINK_GOOD, LINK_BAD = 0, 1


def edid_of_1440x900():
    edid = bytearray(b"\0" + b"\xff" * 6 + b"\0\x52\x4d" + bytes(7)
                     + b"\x20\1\4\x80\x34\x20\x78\x06" + bytes(13) + b"\1" * 16)
    edid += struct.pack("<H", 8890)
    edid += bytes([1440 & 255, 160, 0x50, 900 & 255, 26, 0x30, 48, 32, 0x36, *bytes(6), 0x1a])
    edid += (b"\0\0\0\x10" + bytes(14)) * 3 + b"\0"
    return bytes(edid) + bytes([-sum(edid) & 255])


@contextlib.contextmanager
def edid_override(machine, connector_debugfs):
    machine.write("/tmp/edid", edid_of_1440x900())
    machine.run(f"cat /tmp/edid >{connector_debugfs}/edid_override")
    try:
        yield
    finally:
        machine.run(f"printf reset >{connector_debugfs}/edid_override")


def assert_edid_override_is_honoured(kms, connector_debugfs):
    before = kms.modes()
    with edid_override(kms.machine, connector_debugfs):
        assert kms.modes() == ["1440x900@60*"]
        assert kms.blob("connector0", "EDID") == edid_of_1440x900()
    assert kms.modes() == before


def assert_lists_modes_for_desktops(kms, size, output=0):
    """KWin keeps a saved size and rate while they are listed, so no other mode has this rate."""
    preferred, *others = kms.modes(output, millihertz=True)
    assert preferred == f"{size}@60000*"
    assert {"640x480", "1024x768", "1280x720"} <= {mode.split("@")[0] for mode in others}
    assert not any(mode.endswith(("@60000", "*")) for mode in others)
    assert kms.properties(f"connector{output}")["hotplug_mode_update"] == 1


def assert_cursor_moves_while_a_flip_is_pending(kms, desktop):
    """The flip waits for a fence, so a move that waited for it would never return. Needs vgem."""
    arrow = kms.buffer(16, 16, "ARGB8888", fill=0xffc01020)
    kms.cursor(arrow)
    kms.ask("fence gate")
    kms.set("primary0", FB_ID=desktop, IN_FENCE_FD="in:gate")
    kms.ask(f"{kms.take_staged()}commit nonblock event; move 0 5 7; move 0 20 30")
    with refused(errno.ETIMEDOUT):
        kms.event(timeout=0)
    kms.ask("signal gate")
    kms.event()
    assert_same_pixels(kms.capture(), overlay(desktop.picture, kms.picture(arrow), 20, 30))
    kms.detach()
    kms.cursor(None)
