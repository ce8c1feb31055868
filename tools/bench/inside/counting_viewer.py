# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A VNC viewer for dom0 that takes raw pixels and only counts them: counting_viewer.py ADDRESS

It answers the line "count" with its updates, pixels and width so far, and "key KEYSYM" with the
nanoseconds from pressing that key to the next pixels.
"""

import select
import socket
import struct
import sys
import time

RAW, DESKTOP_SIZE, CURSOR = 0, -223, -239


class Viewer:
    def __init__(self, address: str) -> None:
        if address.startswith("/"):
            self.link = socket.socket(socket.AF_UNIX)
            self.link.connect(address)
        else:
            self.link = socket.create_connection(("127.0.0.1", int(address)))
            self.link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.sink = bytearray(1 << 20)
        self.updates = self.pixels = 0

        self.link.sendall(self.read(12))
        self.read(self.read(1)[0])
        self.link.sendall(b"\1")
        self.read(4)
        self.link.sendall(b"\1")
        self.width, self.height, name_length = struct.unpack(">2H16xI", self.read(24))
        self.read(name_length)
        self.link.sendall(struct.pack(">BxH3i", 2, 3, RAW, DESKTOP_SIZE, CURSOR))
        self.request(incremental=False)

    def read(self, size: int) -> bytes:
        return self.link.recv(size, socket.MSG_WAITALL) or sys.exit("the server has hung up")

    def skip(self, size: int) -> None:
        while size:
            size -= self.link.recv_into(self.sink, min(size, len(self.sink))) or sys.exit(1)

    def request(self, incremental: bool = True) -> None:
        self.link.sendall(struct.pack(">2B4H", 3, incremental, 0, 0, self.width, self.height))

    def take_update(self) -> None:
        for _ in range(struct.unpack(">2xH", self.read(4))[0]):
            width, height, encoding = struct.unpack(">4x2Hi", self.read(12))
            if encoding == DESKTOP_SIZE:
                self.width, self.height = width, height
            elif encoding == CURSOR:
                self.skip((4 * width + (width + 7) // 8) * height)
            else:
                self.skip(4 * width * height)
                self.pixels += width * height
        self.updates += 1
        self.request()

    def echo_nanoseconds(self, keysym: int) -> int:
        before, began = self.pixels, time.monotonic_ns()
        self.link.sendall(b"".join(struct.pack(">2B2xI", 4, down, keysym) for down in (1, 0)))
        while self.pixels == before:
            self.take_update()
        return time.monotonic_ns() - began


def main() -> None:
    viewer = Viewer(sys.argv[1])
    while True:
        if sys.stdin not in select.select([viewer.link, sys.stdin], [], [])[0]:
            viewer.take_update()
        elif (words := sys.stdin.readline().split())[0] == "key":
            print(viewer.echo_nanoseconds(int(words[1])), flush=True)
        else:
            print(viewer.updates, viewer.pixels, viewer.width, flush=True)


if __name__ == "__main__":
    main()
