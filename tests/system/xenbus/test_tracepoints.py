# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The transom_xen tracepoints, for both protocols."""

import re

from camera import rig
from camera.client import Capture
from display.vdispl import Vdispl
from tools.lab.tracing import traced


def events(trace, event, device):
    return re.findall(rf"transom_xen_{event}: {device} (.*)", trace)


def assert_answered(trace, device, operation):
    request = next(line for line in events(trace, "request", device) if f" {operation} " in line)
    assert re.fullmatch(rf"ring=0 {operation} id=\d+", request)
    assert f"{request} status=0" in events(trace, "response", device)


def test_states_and_packets_are_traced_by_their_wire_names(xen, guest):
    xen.start_backend()
    guest.run("modprobe transom_xen")
    with traced(guest, "transom_xen:*") as read_trace:
        with Vdispl(guest, "64x48") as display, display.ready().open() as kms:
            first, second = kms.buffer(64, 48, seed=1), kms.buffer(64, 48, seed=2)
            kms.show(first)
            display.shows(first.picture)
            kms.flip(second)
            display.shows(second.picture)
        try:
            with Capture(guest, rig.attach(guest)) as capture:
                capture.set_format(*rig.SMALL_FORMAT)
                capture.start()
                capture.take(1)
        finally:
            rig.detach(guest)
        trace = read_trace()

    for device, operations, event in [("vdispl-0", ["DBUF_CREATE", "PG_FLIP"], "PG_FLIP"),
                                      ("vcamera-0", ["CONFIG_SET", "STREAM_START"], "FRAME_AVAIL")]:
        assert events(trace, "frontend_state", device)[:3] == [
            "Initialising", "Initialised", "Connected"]
        assert {"InitWait", "Connected"} <= set(events(trace, "backend_state", device))
        for operation in operations:
            assert_answered(trace, device, operation)
        assert any(line.startswith(f"ring=0 {event} id=")
                   for line in events(trace, "event", device))
