# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A VNC viewer that sends exactly what a test says, and takes only raw pixels."""

import dataclasses
import socket
import ssl
import struct

import numpy

RAW, DESKTOP_SIZE, POINTER_POSITION, CURSOR, X_CURSOR = 0, -223, -232, -239, -240
KEY_CODES, LOCK_LIGHTS, EXTENDED_SIZE, ALPHA_CURSOR, MORE_BUTTONS = -258, -261, -308, -314, -316
SUPPORTED_MESSAGES, SUPPORTED_ENCODINGS = -0x1ffff, -0x1fffe
VMWARE_CURSOR, VMWARE_LOCK_LIGHTS = 0x574d5664, 0x574d5668
NONE, VENCRYPT, X509_PLAIN = 1, 19, 262


class HungUp(Exception):
    pass


@dataclasses.dataclass
class Rectangle:
    x: int
    y: int
    width: int
    height: int
    encoding: int
    data: bytes

    @property
    def area(self):
        return self.x, self.y, self.width, self.height


class Rfb:
    def __init__(self, link):
        self.link = socket.create_connection(("127.0.0.1", link)) if isinstance(link, int) else link
        self.link.settimeout(120)
        self.seen = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.link.close()

    def read(self, count):
        data = bytearray()
        while len(data) < count:
            try:
                more = self.link.recv(count - len(data))
            except (ConnectionError, ssl.SSLEOFError):
                more = b""
            if not more:
                raise HungUp()
            data += more
        return bytes(data)

    def unpack(self, layout):
        return struct.unpack(">" + layout, self.read(struct.calcsize(">" + layout)))

    def send(self, layout, *fields):
        self.link.sendall(struct.pack(">" + layout, *fields))

    def read_text(self):
        return self.read(*self.unpack("I")).decode()

    def await_hang_up(self):
        """Gives all that came before."""
        data = b""
        try:
            while True:
                data += self.read(1)
        except HungUp:
            return data

    def greet(self, minor=8):
        assert self.read(12) == b"RFB 003.008\n"
        self.link.sendall(b"RFB 003.%03d\n" % minor)

    def choose_security(self, type):
        assert list(self.read(*self.unpack("B"))) == [type]
        self.send("B", type)

    def start_tls(self, certificate):
        self.choose_security(VENCRYPT)
        assert self.read(2) == b"\0\2"
        self.send("2B", 0, 2)
        assert self.unpack("2BI") == (0, 1, X509_PLAIN)
        self.send("I", X509_PLAIN)
        assert self.read(1) == b"\1"
        context = ssl.create_default_context(cadata=certificate)
        self.link = context.wrap_socket(self.link, server_hostname="127.0.0.1")

    def give_password(self, password):
        self.link.sendall(struct.pack(">2I", 4, len(password)) + b"user" + password)

    def accepted(self):
        return self.unpack("I") == (0,)

    def initialise(self, *encodings, client_init=b"\0"):
        self.link.sendall(client_init)
        self.resize(*self.unpack("2H"))
        assert self.unpack("4B3H3B3x") in [(32, 24, 0, true, 255, 255, 255, 16, 8, 0)
                                           for true in (1, 255)]
        self.title = self.read_text()
        self.set_encodings(*encodings)
        return self

    def connect(self, *encodings):
        self.greet()
        self.choose_security(NONE)
        assert self.accepted()
        return self.initialise(*encodings)

    def set_encodings(self, *encodings):
        self.send(f"BxH{len(encodings) + 1}i", 2, len(encodings) + 1, RAW, *encodings)

    def resize(self, width, height):
        self.size = width, height
        self.picture = numpy.zeros((height, width, 3), numpy.uint8)

    def request(self, incremental=True, area=None):
        self.send("2B4H", 3, incremental, *(area or (0, 0, *self.size)))

    def read_update(self):
        type, count = self.unpack("BxH")
        assert type == 0
        rectangles = [self._read_rectangle() for _ in range(count)]
        self.seen += rectangles
        return rectangles

    def read_until(self, encoding):
        """Gives the rectangles of that encoding, from the first update that has any."""
        while not (found := [one for one in self.read_update() if one.encoding == encoding]):
            pass
        return found

    def look(self):
        self.request(incremental=False)
        self.read_until(RAW)
        return self.picture

    def follow_until(self, picture):
        while not numpy.array_equal(self.picture, picture):
            self.request()
            self.read_update()

    def _read_rectangle(self):
        x, y, width, height, encoding = self.unpack("4Hi")
        pixels = 4 * width * height
        if encoding == EXTENDED_SIZE:
            data = self.read(16 * self.unpack("B3x")[0])
        else:
            data = self.read({RAW: pixels, CURSOR: pixels + (width + 7) // 8 * height,
                              ALPHA_CURSOR: 4 + pixels, VMWARE_CURSOR: 2 + pixels, DESKTOP_SIZE: 0,
                              POINTER_POSITION: 0, KEY_CODES: 0, MORE_BUTTONS: 0}[encoding])
        if encoding == RAW:
            self.picture[y:y + height, x:x + width] = numpy.frombuffer(data, numpy.uint8).reshape(
                height, width, 4)[..., 2::-1]
        elif encoding in (DESKTOP_SIZE, EXTENDED_SIZE) and (width, height) != self.size:
            self.resize(width, height)
        return Rectangle(x, y, width, height, encoding, data)
