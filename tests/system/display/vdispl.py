# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A guest's vdispl device, as a test sees it from both sides."""

import collections
import contextlib
import json
import shlex

from kms.client import Kms
from tools.lab import assert_same_pixels, read_png, wait_until


def _table(text):
    pairs = (line.split(": ", 1) for line in text.splitlines())
    return {name: int(value) if value.isdigit() else value for name, value in pairs}


@contextlib.contextmanager
def request_timeout(guest, milliseconds=2000):
    limit = "/sys/module/transom_xen/parameters/timeout_ms"
    usual = guest.output(f"modprobe transom_xen; cat {limit}; echo {milliseconds} >{limit}")
    try:
        yield
    finally:
        guest.run(f"echo {usual} >{limit}")


@contextlib.contextmanager
def serving(xen, flags, *sizes, **options):
    """A display on the tests' backend, which is its `backend`."""
    xen.stop_backend()
    with xen.dom0.start(f"exec transom-test-backend serve {flags}") as backend, \
            Vdispl(xen.guest, *(sizes or ["640x480"]), **options) as display:
        display.backend = backend
        yield display


class Vdispl:
    """Attached on creation, unless the guest was booted with it. Detached on leaving a `with`."""

    def __init__(self, guest, *sizes, be_alloc=False, backend=None, index=0, attach=True):
        self.guest = guest
        self.dom0 = guest.xen.dom0
        self.backend_machine = backend or self.dom0
        self.index = index
        self.name = f"vdispl-{index}"
        self.connector_count = len(sizes)
        self._log_start = len(guest.kernel_log()) if attach else 0
        if attach:
            connectors = ";".join(f"screen{number}:{size}" for number, size in enumerate(sizes))
            guest.xl("vdispl-attach", f"backend={backend.domid if backend else 0} "
                     f"be-alloc={int(be_alloc)} connectors={shlex.quote(connectors)}")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.detach()

    @property
    def sysfs(self):
        return f"/sys/bus/xen/devices/{self.name}"

    @property
    def frontend(self):
        return f"/local/domain/{self.guest.domid}/device/vdispl/{self.index}"

    @property
    def card(self):
        return self.guest.output(f"cd {self.sysfs}/drm && echo card*")

    def ready(self):
        """Waits until every connector has its modes."""
        self.guest.wait_for(f"[ $(cat {self.sysfs}/drm/card*/card*/status | grep -cx connected) "
                            f"-ge {self.connector_count} ]")
        return self

    def open(self, **options):
        return Kms(self.guest, f"/dev/dri/{self.card}", **options)

    def detach(self):
        if self.dom0.succeeds(f"xenstore-exists {self.frontend}"):
            self.guest.xl("vdispl-detach", str(self.index))
        self.guest.wait_for(f"[ ! -e {self.sysfs} ]")

    def rebind(self, action):
        self.guest.run(f"echo {self.name} >/sys/bus/xen/drivers/vdispl/{action}")

    def status(self):
        return _table(self.guest.output(f"cd {self.sysfs}/drm; card=$(echo card*); "
                                        "cat /sys/kernel/debug/dri/${card#card}/xen"))

    def backend_counters(self):
        """Those that have not counted yet are 0. So are all while the backend is starting."""
        listing = self.backend_machine.run("transom list --json", check=False).stdout
        for guest in json.loads(listing)["guests"] if listing else ():
            for device in guest["devices"] if guest["id"] == self.guest.domid else ():
                if (device["kind"], device["index"]) == ("display", self.index):
                    return collections.Counter(device["counters"])
        return collections.Counter()

    def await_state(self, state, reconnects=0):
        def reached():
            status = self.status()
            return status["state"] == state and status["reconnects"] >= reconnects

        wait_until(reached, f"{self.name} to be {state}")

    def write_node(self, node, value):
        self.dom0.run(f"xenstore-write {self.frontend}/{node} {shlex.quote(value)}")

    def log(self, containing=""):
        """The driver's lines about this device."""
        return [line for line in self.guest.kernel_log()[self._log_start:]
                if f"{self.name}:" in line and containing in line]

    def await_log(self, containing):
        return wait_until(lambda: self.log(containing), f"a log line with {containing!r}")

    def screenshot(self, connector=0):
        """What the backend shows, or None if it shows nothing."""
        if self.backend_machine.succeeds(
                f"transom screenshot --device {self.index} --connector {connector} "
                f"{self.guest.domid} /tmp/screenshot.png", timeout=600):
            return read_png(self.backend_machine.read("/tmp/screenshot.png"))
        return None

    def is_dark(self, connector=0):
        return self.screenshot(connector) is None

    def await_picture(self, wanted, what, connector=0):
        """Gives the first screenshot for which `wanted` is true."""
        def look():
            picture = self.screenshot(connector)
            return picture is not None and wanted(picture) and [picture]

        return wait_until(look, what)[0]

    def shows(self, expected, connector=0, tolerance=0):
        self.await_picture(lambda picture: assert_same_pixels(picture, expected, tolerance),
                           "a picture", connector)

    def growth(self, action):
        """By how much each counter rises during an action."""
        before = self.status()
        action()
        return {name: value - before[name] for name, value in self.status().items()
                if isinstance(value, int)}

    @contextlib.contextmanager
    def counting(self):
        """Afterwards, holds by how much each counter of the driver and the backend has risen."""
        def both():
            numbers = {name: value for name, value in self.status().items()
                       if isinstance(value, int)}
            return {**numbers, **self.backend_counters()}

        growth, before = collections.Counter(), both()
        yield growth
        growth.update(both())
        growth.subtract(before)
