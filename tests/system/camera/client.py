# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Drives tests/clients/capture in a machine, on any V4L2 device."""

import collections

MMAP, USERPTR, DMABUF = 1, 2, 4
BRIGHTNESS, CONTRAST, SATURATION, HUE = range(0x980900, 0x980904)
FLAG_ERROR, FLAG_MONOTONIC = 0x40, 0x2000

Format = collections.namedtuple(
    "Format", "fourcc width height stride size colorspace xfer_func ycbcr_enc quantization")
Frame = collections.namedtuple("Frame", "index sequence size crc flags stamped_ns arrived_ns")
Event = collections.namedtuple("Event", "control value ns")


def fourcc(label):
    """From XenStore's name for a format."""
    code = int.from_bytes(label.removesuffix("-BE").ljust(4).encode(), "little")
    return code | label.endswith("-BE") << 31


class Capture:
    """The client, holding a device open. A refusal raises OSError."""

    def __init__(self, machine, device="/dev/video0"):
        self.machine = machine
        self.process = machine.start(f"exec capture {device}")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()

    def send(self, command):
        self.process.write(command + "\n")

    def answer(self, timeout=120):
        status, *words = self.process.readline(timeout).split()
        if status == "error":
            raise OSError(int(words[0]), "the device refused")
        return words

    def numbers(self, command):
        self.send(command)
        return [int(word) for word in self.answer()]

    def format(self):
        return Format(*self.numbers("get"))

    def try_format(self, label, width, height):
        return Format(*self.numbers(f"try {fourcc(label)} {width} {height}"))

    def set_format(self, label, width, height):
        return Format(*self.numbers(f"set {fourcc(label)} {width} {height}"))

    def rate(self, *wanted):
        """Sets the frames a second, given a numerator and a denominator, or else reads them."""
        return tuple(self.numbers(" ".join(map(str, ("rate", *wanted)))))

    def start(self, memory=MMAP, count=4, offset=0):
        """Queues buffers, a USERPTR's at this offset in its page. Gives how many there are."""
        return self.numbers(f"start {memory} {count} {offset}")[0]

    def stop(self):
        self.numbers("stop")

    def take(self, count, mode=""):
        """The mode may be "keep", "blind", "save" or "scribble": see the client's source."""
        self.send(f"take {count} {mode}")
        return self.frames()

    def frames(self):
        return [Frame(*map(int, word.split(","))) for word in self.answer()]

    def read(self, count):
        """The CRCs of frames from read()."""
        return self.numbers(f"read {count}")

    def poll(self, seconds=60):
        return self.numbers(f"poll {seconds * 1000}")[0]

    def crc(self, frame):
        return self.numbers(f"crc {frame.index}")[0]

    def contents(self, frame):
        self.numbers(f"save {frame.index} /tmp/frame")
        return self.machine.read("/tmp/frame")

    def export(self, frame):
        """The client's process id, and its descriptor of the buffer's dma-buf."""
        return self.numbers(f"export {frame.index}")

    def guards_intact(self):
        return self.numbers("guards") == [1]

    def control(self, control, value=""):
        return self.numbers(f"control {control} {value}")[0]

    def subscribe(self, control):
        self.numbers(f"subscribe {control}")

    def event(self, seconds=60):
        return Event(*self.numbers(f"event {seconds * 1000}"))
