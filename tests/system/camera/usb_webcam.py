# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A USB video class 1.0 webcam with a bulk endpoint, plugged into this machine's vhci-hcd.

    python3 usb_webcam.py SERIAL DIRECTORY

It speaks USB/IP over a socket pair, and is unplugged when it ends. Its MJPEG frames are the files
DIRECTORY/WIDTHxHEIGHT-N.jpg. Frame N of YUYV has the luma 16 + N % 200 throughout.

It logs "streaming FORMAT WIDTHxHEIGHT at RATE" at each start, and answers these lines with "ok":

    faults KIND...      spoils every third frame, in turns: short, error
    start-delay SECONDS waits so long before the first frame of a stream
    refuse-starts N     stalls the next N commits
    brightness          is answered with the control's value instead
"""

import collections
import glob
import select
import socket
import struct
import sys
import time

SIZES = [(640, 480), (160, 90), (160, 120), (176, 144), (320, 180), (320, 240), (352, 288),
         (432, 240), (640, 360), (800, 448), (800, 600), (864, 480), (960, 720), (1024, 576),
         (1280, 720), (1600, 896), (1920, 1080)]
RATES = [30, 24, 20, 15, 10, 5]
FORMATS = ["YUYV", "MJPG"]
TICKS = 10_000_000  # a second, in the unit of frame intervals
NAME = "Example HD Webcam"
# One page. In dom0, swiotlb would bounce a longer transfer: see vhci_dma.c.
PAYLOAD_BYTES, HEADER_BYTES = 4096, 6

SUBMIT, UNLINK, RETURN_SUBMIT, RETURN_UNLINK = 1, 2, 3, 4
STALL, CANCELLED = -32, -104
CLEAR_FEATURE, GET_DESCRIPTOR, SET_INTERFACE = 1, 6, 11
SET_CUR, GET_CUR, GET_MIN, GET_MAX, GET_RES, GET_INFO, GET_DEF = 1, *range(0x81, 0x85), 0x86, 0x87
PROBE, COMMIT, BRIGHTNESS, REQUEST_ERROR = 1, 2, 2, 2
CAMERA, PROCESSING_UNIT, OUTPUT = 1, 2, 3
END_OF_FRAME, HAS_TIME, ERROR, END_OF_HEADER = 0x02, 0x04, 0x40, 0x80
HIGH_SPEED, FREE_PORT = 3, 4
VHCI = "/sys/devices/platform/vhci_hcd.0"


def descriptor(type, layout, *fields):
    body = struct.pack("<" + layout, *fields)
    return bytes([2 + len(body), type]) + body


def class_descriptor(layout, *fields):
    return descriptor(0x24, layout, *fields)


def frame_descriptors(subtype):
    return b"".join(class_descriptor(
        f"3B2H4IB{len(RATES)}I", subtype, number, 0, width, height, width * height * 16 * RATES[-1],
        width * height * 16 * RATES[0], width * height * 2, TICKS // RATES[0], len(RATES),
        *(TICKS // rate for rate in RATES)) for number, (width, height) in enumerate(SIZES, 1))


def configuration():
    units = (class_descriptor("2BH2B3HB3x", 2, CAMERA, 0x201, 0, 0, 0, 0, 0, 3)
             + class_descriptor("3BHBHB", 5, PROCESSING_UNIT, CAMERA, 0, 2, 1, 0)
             + class_descriptor("2BH3B", 3, OUTPUT, 0x101, 0, PROCESSING_UNIT, 0))
    yuy2 = b"YUY2" + bytes.fromhex("00001000800000aa00389b71")
    formats = (class_descriptor("3B16s2B4x", 4, 1, len(SIZES), yuy2, 16, 1) + frame_descriptors(5)
               + class_descriptor("5B4x", 6, 2, len(SIZES), 0, 1) + frame_descriptors(7))
    body = (descriptor(11, "6B", 0, 2, 14, 3, 0, 2)
            + descriptor(4, "7B", 0, 0, 0, 14, 1, 0, 2)
            + class_descriptor("B2HI2B", 1, 0x100, 13 + len(units), 48_000_000, 1, 1) + units
            + descriptor(4, "7B", 1, 0, 1, 14, 2, 0, 0)
            + class_descriptor("2BH3B3xB2x", 1, len(FORMATS), 15 + len(formats), 0x81, 0, OUTPUT, 1)
            + formats + descriptor(5, "2BHB", 0x81, 2, 512, 0))
    return descriptor(2, "H5B", 9 + len(body), 2, 1, 0, 0x80, 250) + body


class Webcam:
    def __init__(self, serial, directory):
        self.directory = directory
        self.descriptors = {
            0x100: descriptor(1, "H4B3H4B", 0x200, 0xef, 2, 1, 64, 0x1209, 1, 0x100, 1, 2, 3, 1),
            0x200: configuration(), 0x300: descriptor(3, "H", 0x409),
            **{0x301 + index: descriptor(3, f"{2 * len(text)}s", text.encode("utf-16-le"))
               for index, text in enumerate(["Example", NAME, serial])}}
        self.mode = self.nearest_mode(1, 1, 0)
        self.brightness = 128
        self.faults, self.start_delay, self.refusals = [], 0, 0
        self.stop()

    @staticmethod
    def nearest_mode(format, frame, interval):
        return (min(max(format, 1), len(FORMATS)), min(max(frame, 1), len(SIZES)),
                min((TICKS // rate for rate in RATES), key=lambda one: abs(one - interval)))

    def stop(self):
        self.due = None
        self.payloads = []

    def start(self):
        format, frame, interval = self.mode
        self.format, self.size = FORMATS[format - 1], SIZES[frame - 1]
        self.period = interval / TICKS
        self.jpegs = [open(name, "rb").read() for name in sorted(
            glob.glob("{}/{}x{}-*.jpg".format(self.directory, *self.size)))]
        self.number = 0
        self.due = time.monotonic() + self.start_delay
        print("streaming {} {}x{} at {}".format(self.format, *self.size, round(1 / self.period)),
              file=sys.stderr)

    def control(self, type, request, value, index, data):
        """Gives the answer, or None to stall."""
        if type & 0x60 == 0:
            if request in (CLEAR_FEATURE, SET_INTERFACE):
                self.stop()
            return self.descriptors.get(value) if request == GET_DESCRIPTOR else bytes(2)
        if request == GET_INFO:
            return b"\3"
        if index == 1:
            return self.streaming_control(request, value >> 8, data)
        if (index >> 8, value >> 8) == (PROCESSING_UNIT, BRIGHTNESS):
            if request == SET_CUR:
                self.brightness, = struct.unpack("<h", data)
            return struct.pack("<h", {GET_MIN: 0, GET_MAX: 255, GET_RES: 1, GET_DEF: 128}.get(
                request, self.brightness))
        return b"\2" if (index, value >> 8) == (0, REQUEST_ERROR) else None

    def streaming_control(self, request, selector, data):
        if request == SET_CUR:
            self.mode = self.nearest_mode(*struct.unpack_from("<2x2BI", data))
            if selector == COMMIT and self.refusals:
                self.refusals -= 1
                return None
            if selector == COMMIT:
                self.start()
        mode = self.mode if request in (SET_CUR, GET_CUR) else self.nearest_mode(1, 1, 0)
        width, height = SIZES[mode[1] - 1]
        return struct.pack("<2x2BI10x2I", *mode, width * height * 2, PAYLOAD_BYTES)

    def next_payloads(self):
        width, height = self.size
        frame = (self.jpegs[self.number % len(self.jpegs)] if self.format == "MJPG" else
                 bytes([16 + self.number % 200, 128]) * (width * height))
        flags = END_OF_HEADER | HAS_TIME | self.number % 2
        if self.faults and self.number % 3 == 2:
            if self.faults[self.number // 3 % len(self.faults)] == "short":
                frame = frame[:len(frame) // 2]
            else:
                flags |= ERROR
        self.number += 1
        self.due = max(self.due + self.period, time.monotonic())
        step = PAYLOAD_BYTES - HEADER_BYTES
        return [struct.pack("<2BI", HEADER_BYTES, flags | END_OF_FRAME * (at + step >= len(frame)),
                            self.number) + frame[at:at + step] for at in range(0, len(frame), step)]

    def read_bulk(self):
        """Gives None until a frame is due."""
        if not self.payloads:
            if self.due is None or time.monotonic() < self.due:
                return None
            self.payloads = self.next_payloads()
        return self.payloads.pop(0)

    def obey(self, verb, *arguments):
        if verb == "brightness":
            return self.brightness
        if verb == "faults":
            self.faults = arguments
        elif verb == "start-delay":
            self.start_delay = float(*arguments)
        else:
            assert verb == "refuse-starts"
            self.refusals = int(*arguments)
        return "ok"


class Cable:
    """USB/IP, as the kernel's Documentation/usb/usbip_protocol.rst has it."""

    def __init__(self, webcam):
        self.webcam = webcam
        self.reads = collections.OrderedDict()
        self.link, theirs = socket.socketpair()
        with open(f"{VHCI}/status") as status:
            port = next(int(port) for hub, port, state, *_ in map(str.split, status)
                        if hub == "hs" and int(state) == FREE_PORT)
        with open(f"{VHCI}/attach", "w") as attach:
            attach.write(f"{port} {theirs.fileno()} 1 {HIGH_SPEED}")
        theirs.close()

    def answer(self, command, sequence, status, length=0, data=b""):
        self.link.sendall(struct.pack(">2I12xiI20x", command, sequence, status, length) + data)

    def take_command(self):
        header = self.link.recv(48, socket.MSG_WAITALL)
        command, sequence, inward, endpoint, argument, length = struct.unpack_from(
            ">2I4x4I", header)
        if command == UNLINK:
            self.answer(RETURN_UNLINK, sequence, CANCELLED if self.reads.pop(argument, 0) else 0)
        elif endpoint:
            self.reads[sequence] = length
        else:
            data = self.link.recv(length, socket.MSG_WAITALL) if length and not inward else b""
            reply = self.webcam.control(*struct.unpack_from("<2B2H", header, 40), data)
            if reply is None:
                self.answer(RETURN_SUBMIT, sequence, STALL)
            elif inward:
                self.answer(RETURN_SUBMIT, sequence, 0, len(reply[:length]), reply[:length])
            else:
                self.answer(RETURN_SUBMIT, sequence, 0, length)

    def serve_reads(self):
        """Gives how long there is nothing to do."""
        for sequence in list(self.reads):
            if (data := self.webcam.read_bulk()) is None:
                return self.webcam.due and max(self.webcam.due - time.monotonic(), 0)
            del self.reads[sequence]
            self.answer(RETURN_SUBMIT, sequence, 0, len(data), data)
        return None

    def serve(self):
        while True:
            ready = select.select([self.link, sys.stdin], [], [], self.serve_reads())[0]
            if self.link in ready:
                self.take_command()
            if sys.stdin in ready:
                print(self.webcam.obey(*sys.stdin.readline().split()), flush=True)


if __name__ == "__main__":
    Cable(Webcam(*sys.argv[1:])).serve()
