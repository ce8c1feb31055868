# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Debian's TigerVNC and Chromium on the host, on an X server that a test can look at."""

import contextlib
import struct
import subprocess

import numpy

from tools.lab import Root, assert_same_pixels, wait_until
from tools.lab.novnc import serve_novnc

# Chromium is slow to start beside an emulator.
TIMEOUT = 300


def viewers_root():
    return Root("viewers", "trixie", ("tigervnc-viewer", "chromium", "xvfb", "xdotool", "xkb-data",
                                      "fonts-dejavu-core")).prepare()


def find_colour(picture, colour):
    """The left, top, width and height of the box round all pixels of that colour."""
    rows, columns = numpy.nonzero((picture == colour).all(axis=2))
    assert len(rows), f"nothing has the colour {colour}"
    return columns.min(), rows.min(), numpy.ptp(columns) + 1, numpy.ptp(rows) + 1


class XServer(contextlib.ExitStack):
    def __init__(self, home):
        super().__init__()
        self.home = home
        self._environment = [f"HOME={home}"]
        xvfb = self.start("Xvfb", "-displayfd", "1", "-screen", "0", "1100x800x24", "-fbdir", home,
                          "-noreset", stdout=subprocess.PIPE)
        self._environment.append(f"DISPLAY=:{int(xvfb.stdout.readline())}")

    def start(self, *command, stdout=None):
        process = self.enter_context(subprocess.Popen(
            viewers_root().command([*self._environment, *command], shares=[self.home]),
            stdin=subprocess.DEVNULL, stdout=stdout))
        self.callback(process.terminate)
        return process

    def xdotool(self, *arguments):
        return viewers_root().run([*self._environment, "xdotool", *map(str, arguments)])

    def picture(self):
        """With the pointer."""
        dump = (self.home / "Xvfb_screen0").read_bytes()
        header = struct.unpack_from(">25I", dump)
        size, width, height, colours = header[0], header[4], header[5], header[19]
        return numpy.frombuffer(dump, numpy.uint8, width * height * 4,
                                size + colours * 12).reshape(height, width, 4)[..., 2::-1]

    def await_picture(self, expected, margin=0):
        """Gives where it is. Its top left pixel has a colour of its own. `margin` is left out."""
        def found():
            picture = self.picture()
            x, y, _, _ = find_colour(picture, expected[0, 0])
            shown = picture[y:y + expected.shape[0], x:x + expected.shape[1]]
            return assert_same_pixels(shown[:, margin:], expected[:, margin:]) and (x, y)

        return wait_until(found, "the picture in the viewer", TIMEOUT, interval=1)

    def on_window(self, title, *arguments):
        self.xdotool("search", "--onlyvisible", "--name", title, *arguments)


def start_tigervnc(x, port, password=None, certificate=None):
    """Gives a pattern for its window's title."""
    login = ["VNC_USERNAME=anybody", f"VNC_PASSWORD={password}"] if password else []
    x.start(*login, "xtigervncviewer", *([f"-X509CA={certificate}"] if password else []),
            f"127.0.0.1::{port}")
    return "TigerVNC$"


def start_novnc(x, port, login=""):
    address = x.enter_context(serve_novnc(port, login))
    open_in_chromium(x, f"{address}&resize=remote".replace("//", f"//{login}@" if login else "//"))
    return "noVNC$"


def open_in_chromium(x, address):
    x.start("chromium", "--no-sandbox", "--test-type", "--no-first-run", "--disable-gpu",
            "--disable-background-networking", "--no-proxy-server", "--log-level=3",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
            "--window-position=0,0", "--window-size=900,700", f"--app={address}")
