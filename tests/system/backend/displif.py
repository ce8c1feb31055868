# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The tests' end of scripted_frontend.py. Its displays belong to domain 0."""

import itertools
import json
import struct

from tools.lab import read_png, wait_until

DBUF_CREATE, DBUF_DESTROY, FB_ATTACH, FB_DETACH, SET_CONFIG, PG_FLIP, GET_EDID = range(0x10, 0x17)
INITIALISING, INIT_WAIT, INITIALISED, CONNECTED, CLOSING, CLOSED, RECONFIGURING = range(1, 8)
PAGE = 4096

_cookies = itertools.count(1 << 40)


def listing(dom0):
    """What `transom list --json` says, by domain id."""
    return {guest["id"]: guest
            for guest in json.loads(dom0.output("transom list --json"))["guests"]}


def packet(operation, layout, *fields):
    return struct.pack(f"<HB5x{layout}", 0x1234, operation, *fields).hex()


class ScriptedDisplay:
    def __init__(self, dom0, process, index, resolutions, nodes):
        self.dom0 = dom0
        self.process = process
        self.index = index
        self.count = len(resolutions)
        self.front = f"/local/domain/0/device/vdispl/{index}"
        self.back = f"/local/domain/0/backend/vdispl/0/{index}"
        self.connectors = []
        for number, resolution in enumerate(resolutions):
            self.write({f"{number}/resolution": resolution, f"{number}/unique-id": f"out{number}"})
        self.write({"state": INITIALISING, **nodes})
        self.write({"state": INITIALISING, "online": 1, "frontend": self.front}, self.back)

    def call(self, *words):
        return json.loads(self.process.ask(json.dumps(words), timeout=120))

    def write(self, nodes, directory=None):
        self.call("write", {f"{directory or self.front}/{node}": value
                            for node, value in nodes.items()})

    def remove(self):
        self.call("remove", self.back)
        self.call("remove", self.front)

    def await_state(self, state):
        wait_until(lambda: self.call("read", f"{self.back}/state") == str(state),
                   f"backend state {state}", interval=0.02)

    def offer(self, nodes=None, first_index=0):
        self.await_state(INIT_WAIT)
        self.publish(nodes, first_index)

    def publish(self, nodes=None, first_index=0):
        self.connectors, published = [], {}
        for number in range(self.count):
            handle, grants, ports = self.call("add_connector", first_index)
            self.connectors.append(handle)
            for ring, grant, port in zip(("req", "evt"), grants, ports):
                published |= {f"{number}/{ring}-ring-ref": grant,
                              f"{number}/{ring}-event-channel": port}
        self.write({**published, **(nodes or {}), "state": INITIALISED})

    def connect(self, first_index=0):
        self.offer(first_index=first_index)
        self.await_state(CONNECTED)
        self.write({"state": CONNECTED})
        return self

    def respond_to(self, operation, layout, *fields, connector=0):
        """Gives the status and the first word of the response."""
        id, echoed, status, word = self.call("request", self.connectors[connector],
                                             packet(operation, layout, *fields))
        assert (id, echoed) == (0x1234, operation)
        return status, word

    def request(self, *arguments, connector=0):
        return self.respond_to(*arguments, connector=connector)[0]

    def directory(self, size, empty=False):
        return self.call("directory", -(-size // PAGE), empty)

    def create(self, cookie, width, height, size, directory, bpp=32, flags=0, offset=0):
        return self.request(DBUF_CREATE, "Q7I", cookie, width, height, bpp, size, flags, directory,
                            offset)

    def attach(self, buffer, cookie, width, height, fourcc="XR24"):
        return self.request(FB_ATTACH, "QQII4s", buffer, cookie, width, height, fourcc.encode())

    def configure(self, cookie, width, height, x=0, y=0, connector=0):
        return self.request(SET_CONFIG, "Q5I", cookie, x, y, width, height, 32, connector=connector)

    def flip(self, cookie, connector=0):
        return self.request(PG_FLIP, "Q", cookie, connector=connector)

    def draw(self, directory, data, offset=0):
        self.dom0.write("/tmp/pixels", data)
        self.call("load", directory, offset, "/tmp/pixels")

    def framebuffer(self, width, height, data, bpp=32, fourcc="XR24", offset=0, allocate=False,
                    buffer_width=None):
        """Gives the cookie of a display buffer and of its framebuffer, and their directory."""
        cookie, size = next(_cookies), offset + len(data)
        directory = self.directory(size, allocate)
        assert self.create(cookie, buffer_width or width, height, size, directory, bpp,
                           int(allocate), offset) == 0
        self.draw(directory, data, offset)
        assert self.attach(cookie, cookie, width, height, fourcc) == 0
        return cookie, directory

    def show(self, width, height, data, connector=0, **options):
        cookie, directory = self.framebuffer(width, height, data, **options)
        assert self.configure(cookie, width, height, connector=connector) == 0
        return cookie, directory

    def edid(self):
        directory = self.directory(32768)
        status, size = self.respond_to(GET_EDID, "II", 32768, directory)
        assert status == 0
        return bytes.fromhex(self.call("peek", directory, size))

    def screenshot(self, connector=0):
        self.dom0.run(f"transom screenshot --device {self.index} --connector {connector} 0 "
                      "/tmp/scripted.png")
        return read_png(self.dom0.read("/tmp/scripted.png"))
