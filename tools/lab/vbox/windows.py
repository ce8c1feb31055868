# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What a person at the host sees and does: VirtualBox's windows, and the mouse."""

import dataclasses
import re
import struct

import numpy

from ..host import LabError
from ..pictures import Pixels
from .sandbox import Sandbox


@dataclasses.dataclass(frozen=True)
class Window:
    id: str
    x: int
    y: int
    width: int
    height: int


def desktop(sandbox: Sandbox) -> Pixels:
    """The whole X screen, with its pointer, from the XWD file that Xvfb draws in."""
    dump = (sandbox.home / "Xvfb_screen0").read_bytes()
    header = struct.unpack_from(">25I", dump)
    header_size, width, height, colours = header[0], header[4], header[5], header[19]
    pixels = numpy.frombuffer(dump, numpy.uint8, width * height * 4, header_size + colours * 12)
    return pixels.reshape(height, width, 4)[:, :, 2::-1]


def find_window(sandbox: Sandbox, screen: int) -> Window | None:
    try:
        found = sandbox.run("xdotool", "search", "--onlyvisible", "--name",
                            f"VirtualBox : {screen + 1}$", "getwindowgeometry", "--shell")
    except LabError:
        return None
    values = dict(re.findall(r"^(\w+)=(-?\d+)$", found, re.MULTILINE))
    return Window(values["WINDOW"], *(int(values[key]) for key in ("X", "Y", "WIDTH", "HEIGHT")))
