# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Runs in dom0: a displif frontend that sends whatever a test says, to dom0's own backend.

Each line of standard input is a JSON list of a Frontend method and its arguments.
"""

import ctypes
import json
import select
import struct
import sys
import threading
import time

PAGE = 4096
PACKET = 64
RING_SLOTS = 32
GRANTS_PER_DIRECTORY_PAGE = PAGE // 4 - 1
TIMEOUT = 60

xenstore = ctypes.CDLL("libxenstore.so.4")
gnttab = ctypes.CDLL("libxengnttab.so.1")
evtchn = ctypes.CDLL("libxenevtchn.so.1")
for function in (xenstore.xs_open, xenstore.xs_read, gnttab.xengntshr_open, gnttab.xengnttab_open,
                 gnttab.xengntshr_share_pages, gnttab.xengnttab_map_domain_grant_refs,
                 evtchn.xenevtchn_open):
    function.restype = ctypes.c_void_p

STORE = ctypes.c_void_p(xenstore.xs_open(0))
SHARER = ctypes.c_void_p(gnttab.xengntshr_open(None, 0))
MAPPER = ctypes.c_void_p(gnttab.xengnttab_open(None, 0))
CHANNELS = ctypes.c_void_p(evtchn.xenevtchn_open(None, 0))


def memory_at(address, pages):
    assert address
    return memoryview((ctypes.c_char * (pages * PAGE)).from_address(address)).cast("B")


def share(pages):
    grants = (ctypes.c_uint32 * pages)()
    return memory_at(gnttab.xengntshr_share_pages(SHARER, 0, pages, grants, 1), pages), list(grants)


class Connector:
    def __init__(self):
        memory, self.grants = share(2)
        self.ring, self.events = memory[:PAGE], memory[PAGE:]
        # req_prod, req_event, rsp_prod, rsp_event
        self.indexes = self.ring[:16].cast("I")
        self.ports = [evtchn.xenevtchn_bind_unbound_port(CHANNELS, 0) for _ in range(2)]

    def publish(self, count):
        self.indexes[0] = (self.indexes[0] + count) % 2**32
        evtchn.xenevtchn_notify(CHANNELS, self.ports[0])

    def exchange(self, packets):
        slots = [PACKET * (1 + (self.indexes[0] + i) % RING_SLOTS) for i in range(len(packets))]
        for slot, packet in zip(slots, packets):
            self.ring[slot:slot + PACKET] = packet.ljust(PACKET, b"\0")
        self.indexes[3] = (self.indexes[0] + len(packets)) % 2**32
        self.publish(len(packets))
        deadline = time.monotonic() + TIMEOUT
        while self.indexes[2] != self.indexes[0]:
            assert select.select([evtchn.xenevtchn_fd(CHANNELS)], [], [],
                                 deadline - time.monotonic())[0], "no response"
            evtchn.xenevtchn_unmask(CHANNELS, evtchn.xenevtchn_pending(CHANNELS))
        return [struct.unpack_from("<HBxiI", self.ring, slot) for slot in slots]


class Frontend:
    def __init__(self):
        self.connectors = []
        self.buffers = {}

    def write(self, nodes):
        for path, value in nodes.items():
            value = str(value).encode(errors="surrogateescape")
            assert xenstore.xs_write(STORE, 0, path.encode(), value, len(value))

    def read(self, path):
        value = xenstore.xs_read(STORE, 0, path.encode(), None)
        return value and ctypes.string_at(value).decode()

    def remove(self, path):
        xenstore.xs_rm(STORE, 0, path.encode())

    def add_connector(self, first_index):
        connector = Connector()
        connector.indexes[0] = connector.indexes[2] = first_index
        self.connectors.append(connector)
        return len(self.connectors) - 1, connector.grants, connector.ports

    def request(self, connector, packet, batches=0):
        """With `batches`, fills the ring that many times over. Gives the last response."""
        packets = [bytes.fromhex(packet)] * (RING_SLOTS if batches else 1)
        for _ in range(batches or 1):
            responses = self.connectors[connector].exchange(packets)
        return responses[-1]

    def flood(self, connector, packet):
        def repeat():
            while self.flooding:
                self.request(connector, packet, 1)

        self.flooding = True
        self.flooder = threading.Thread(target=repeat)
        self.flooder.start()

    def end_flood(self):
        self.flooding = False
        self.flooder.join()

    def leap(self, connector, count):
        self.connectors[connector].publish(count)

    def events(self, connector):
        page = self.connectors[connector].events
        produced = struct.unpack_from("<I", page, 4)[0]
        return [struct.unpack_from("<HB5xQ", page, PACKET * (1 + index % 63))
                for index in range(max(produced - 63, 0), produced)]

    def directory(self, pages, empty):
        """Gives the first grant of a directory, by which the buffer is known from then on."""
        memory, grants = (None, [0] * pages) if empty else share(pages)
        count = -(-pages // GRANTS_PER_DIRECTORY_PAGE)
        directory, chain = share(count)
        for page, following in enumerate([*chain[1:], 0]):
            listed = grants[page * GRANTS_PER_DIRECTORY_PAGE:][:GRANTS_PER_DIRECTORY_PAGE]
            struct.pack_into(f"<{1 + len(listed)}I", directory, page * PAGE, following, *listed)
        self.buffers[chain[0]] = (memory, directory, pages)
        return chain[0]

    def endless_directory(self):
        directory, [grant] = share(1)
        struct.pack_into("<I", directory, 0, grant)
        return grant

    def load(self, buffer, offset, path):
        memory, directory, pages = self.buffers[buffer]
        if not memory:
            listed = [grant for index, grant in enumerate(directory.cast("I")) if index % 1024]
            grants = (ctypes.c_uint32 * pages)(*listed[:pages])
            memory = memory_at(gnttab.xengnttab_map_domain_grant_refs(MAPPER, pages, 0, grants, 3),
                               pages)
        with open(path, "rb") as file:
            data = file.read()
        memory[offset:offset + len(data)] = data

    def peek(self, buffer, size):
        return self.buffers[buffer][0][:size].hex()


if __name__ == "__main__":
    frontend = Frontend()
    for line in sys.stdin:
        method, *arguments = json.loads(line)
        print(json.dumps(getattr(frontend, method)(*arguments)), flush=True)
