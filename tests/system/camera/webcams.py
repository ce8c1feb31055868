# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Plugs usb_webcam.py into dom0, where udev and the real uvcvideo take it."""

import contextlib
import io
from pathlib import Path

from PIL import Image

from tools.lab.build import build_helper_module
JPEG_SIZES = (160, 120), (320, 240), (640, 480)
JPEG_GREYS = 40, 90, 140, 190


def path_of(serial, index=0):
    return f"/dev/v4l/by-id/usb-Example_Example_HD_Webcam_{serial}-video-index{index}"


@contextlib.contextmanager
def usb_host(xen):
    dom0 = xen.dom0
    dom0.put(Path(__file__).with_name("usb_webcam.py"), "/tmp/usb_webcam.py")
    for size in JPEG_SIZES:
        for number, grey in enumerate(JPEG_GREYS):
            Image.new("RGB", size, (grey,) * 3).save(file := io.BytesIO(), "JPEG", subsampling=1)
            dom0.write("/tmp/{}x{}-{}.jpg".format(*size, number), file.getvalue())
    dom0.put(build_helper_module(xen.board.dom0, Path(__file__).with_name("vhci_dma")),
             "/tmp/vhci_dma.ko")
    dom0.run("modprobe -a vhci-hcd uvcvideo && "
             "{ test -e /sys/module/vhci_dma || insmod /tmp/vhci_dma.ko; }")
    try:
        with dom0.start("exec /usr/lib/systemd/systemd-udevd --resolve-names=never") as udev:
            dom0.wait_for("udevadm control --ping")
            yield
            udev.kill(15)
    finally:
        dom0.run("rm -rf /run/udev /dev/v4l")


class Webcam:
    def __init__(self, dom0, serial="0001"):
        self.dom0 = dom0
        self.serial = serial
        self.path = path_of(serial)
        self.plug()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.unplug()

    def plug(self):
        self.process = self.dom0.start(f"exec python3 /tmp/usb_webcam.py {self.serial} /tmp")
        self.dom0.wait_for(f"test -c {self.path} -a -c {path_of(self.serial, 1)}")

    def unplug(self):
        self.process.kill()
        self.dom0.wait_for(f"test ! -L {self.path}")

    def set(self, line):
        assert self.process.ask(line) == "ok"

    def starts(self):
        return self.process.stderr.splitlines()
