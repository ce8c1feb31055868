# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Drives tests/clients/vnc-viewer."""

import numpy

from tools.lab import assert_same_pixels, wait_until

RETURN = 0xff0d


class Viewer:
    def __init__(self, dom0, arguments):
        self.dom0 = dom0
        self.process = dom0.start(f"exec vnc-viewer {arguments}")
        self.title = self.process.readline(120).removeprefix("connected to ")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()

    def do(self, command):
        assert self.process.ask(command) == "ok"

    def enter(self, line):
        self.do(f"type {line}")
        self.do(f"key {RETURN} 1")
        self.do(f"key {RETURN} 0")

    def pixels_received(self):
        return int(self.process.ask("pixels"))

    def picture(self):
        width, height = map(int, self.process.ask("save /tmp/viewer.raw").split())
        pixels = numpy.frombuffer(self.dom0.read("/tmp/viewer.raw"), numpy.uint8)
        return pixels.reshape(height, width, 4)[..., :3]

    def await_picture(self, expected):
        wait_until(lambda: assert_same_pixels(self.picture(), expected), "the viewer's picture")
