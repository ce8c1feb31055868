# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""dom0 as a computer that a person sits at: two monitors, and devices that can be plugged in."""

import contextlib
from pathlib import Path
from typing import Self

import numpy

from tools.lab import Process, Xen, assert_same_pixels, wait_until
from tools.lab.build import pack_products
from tools.lab.pictures import Pixels

from ..camera.client import Capture
from ..kms.on_demand import OnDemand
from ..kms.screen_camera import MODULE, picture_of

SIZE = (640, 480)
MONITORS = ("left", "right")

EV_KEY, EV_REL, EV_ABS = 1, 2, 3
ABS_MT_SLOT, ABS_MT_POSITION_X, ABS_MT_POSITION_Y, ABS_MT_TRACKING_ID = 0x2f, 0x35, 0x36, 0x39
BTN_LEFT, BTN_TOUCH = 0x110, 0x14a
KEY_LEFTCTRL, KEY_LEFTALT, KEY_Q, KEY_A, KEY_F, KEY_B = 29, 56, 16, 30, 33, 48


def centred(picture, size):
    frame = numpy.zeros((size[1], size[0], 3), numpy.uint8)
    y, x = (size[1] - picture.shape[0]) // 2, (size[0] - picture.shape[1]) // 2
    frame[y:y + picture.shape[0], x:x + picture.shape[1]] = picture
    return frame


class InputDevice:
    """A "keyboard", a "mouse", or a "touchscreen" whose axes run from 0 to 999."""

    def __init__(self, dom0, kind, name):
        self.process = dom0.start(f"exec python3 -IS /tmp/uinput.py {kind} '{name}'")
        assert self.process.readline() == "ok"

    def send(self, *events):
        """One frame of (type, code, value)."""
        words = " ".join(str(number) for event in events for number in event)
        assert self.process.ask(words) == "ok"

    def press(self, *codes):
        for code, value in (*((code, 1) for code in codes), *((code, 0) for code in codes[::-1])):
            self.send((EV_KEY, code, value))

    def touch(self, slot, x, y):
        self.send((EV_ABS, ABS_MT_SLOT, slot), (EV_ABS, ABS_MT_TRACKING_ID, slot),
                  (EV_ABS, ABS_MT_POSITION_X, x), (EV_ABS, ABS_MT_POSITION_Y, y),
                  (EV_KEY, BTN_TOUCH, 1))

    def lift(self, slot):
        self.send((EV_ABS, ABS_MT_SLOT, slot), (EV_ABS, ABS_MT_TRACKING_ID, -1))


class Desk:
    def __init__(self, xen: Xen, size: tuple[int, int] = SIZE) -> None:
        self.dom0 = dom0 = xen.dom0
        if not dom0.succeeds("test -e /tmp/uinput.py"):
            dom0.unpack(pack_products(xen.setup.parts, xen.board.dom0))
            dom0.use_drivers(stock=False)
            dom0.start_udev()
            dom0.run(f"modprobe -a uinput evdev {MODULE}")
            dom0.put(Path(__file__).with_name("uinput.py"), "/tmp/uinput.py")

        self.processes = []
        self._cleanup = contextlib.ExitStack()
        self.card = self._cleanup.enter_context(OnDemand(dom0, *MONITORS))
        for monitor in MONITORS:
            self.card.write(f"connectors/{monitor}/mode", "{}x{}".format(*size))
        self.node = self.card.enable()
        self.debugfs = f"/sys/kernel/debug/dri/{self.node.removeprefix('/dev/dri/card')}"
        self.names = [self.card.read(f"connectors/{monitor}/name") for monitor in MONITORS]
        cameras = f"/sys/class/drm/{Path(self.node).name}/device/video4linux"
        dom0.wait_for(f"[ $(ls {cameras} | wc -l) = {len(MONITORS)} ] && udevadm settle")
        self._cameras = sorted(dom0.listdir(cameras))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def start(self, command: str) -> Process:
        self.processes.append(self.dom0.start(command))
        return self._cleanup.enter_context(self.processes[-1])

    def view(self, arguments: str = "guest", monitor: int = 0) -> Process:
        return self.start(f"exec transom view --monitor {self.names[monitor]} {arguments}")

    def plug_in(self, kind, name=""):
        device = InputDevice(self.dom0, kind, name or kind)
        self._cleanup.enter_context(device.process)
        return device

    def picture(self, size: tuple[int, int] = SIZE, monitor: int = 0) -> Pixels:
        with Capture(self.dom0, f"/dev/{self._cameras[monitor]}") as capture:
            given = capture.set_format("XR24", *size)
            assert (given.width, given.height) == size, "the monitor has another mode"
            capture.start()
            capture.take(1, "save")
        return picture_of(self.dom0.read("/tmp/frame"), "XR24", *size)

    def shows(self, expected: Pixels, monitor: int = 0, tolerance: int = 0) -> None:
        size = expected.shape[1::-1]
        wait_until(lambda: assert_same_pixels(self.picture(size, monitor), expected, tolerance))
