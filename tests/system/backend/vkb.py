# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A guest's vkb, and the events that the guest's kernel makes of it."""

import contextlib
import re

from backend.displif import listing
from tools.lab import wait_until

# With these, the guest has nothing to learn from the daemon at probe.
ABSOLUTE = "feature-abs-pointer=1 width=32767 height=32767"
TOUCHSCREEN = ("feature-multi-touch=1 multi-touch-width=32767 multi-touch-height=32767 "
               "multi-touch-num-contacts=10")


@contextlib.contextmanager
def vkb(guest, settings=""):
    guest.xl("vkb-attach", f"backend-type=linux {settings}")
    try:
        yield
    finally:
        guest.xl("vkb-detach", "0")


def socket_of(guest, connector=0):
    return f"/run/transom/vnc-{guest.domid}-0-{connector}"


def await_connections(dom0, guest):
    def states():
        devices = listing(dom0).get(guest.domid, {}).get("devices", [])
        return {device["state"] for device in devices}

    wait_until(lambda: states() == {"Connected"}, "all of the guest's devices")


def listen_to(guest, name):
    """Starts evtest on the "Keyboard" or the "Pointer"."""
    path = wait_until(lambda: guest.output(
        f"grep -ls 'Xen Virtual {name}' /sys/class/input/event*/device/name || true"), name)
    evtest = guest.start(f"exec stdbuf -oL evtest --grab /dev/input/{path.split('/')[4]}")
    evtest.expect("Testing")
    return evtest


def events(evtest):
    return [(name, int(value))
            for name, value in re.findall(r"\((\w+)\), value (-?\d+)$", evtest.stdout, re.M)]


def taps(*codes):
    return [(code, value) for code in codes for value in (1, 0)]


def in_order(*wanted):
    return r"(?s:.*)".join(rf"\({code}\), value {value}$" for code, value in wanted)
