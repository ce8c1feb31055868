# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The host's side of a desktop: two monitors, a pointer, and a viewer that resizes the first."""

import signal

from backend.viewer import Viewer
from display.vdispl import Vdispl
from tools.lab import wait_until

FIRST, SECOND = (800, 600), (640, 480)
LARGER, SMALLER = (1030, 700), (724, 520)

TIMEOUT = 300


def size_of(picture):
    return picture.shape[1], picture.shape[0]


class Host:
    def __init__(self, xen):
        self.xen = xen
        self.guest = xen.guest
        self.window = FIRST
        xen.start_backend().expect("ready")
        self.guest.xl("vkb-attach", "backend-type=linux")
        self.display = Vdispl(self.guest, *("%dx%d" % size for size in (FIRST, SECOND))).ready()
        # logind may open cards only if DRM was loaded first, and the lab's boot loads no module.
        self.guest.run("udevadm settle; systemctl restart systemd-logind", TIMEOUT)

    def _viewer(self):
        return Viewer(self.xen.dom0, f"/run/transom/vnc-{self.guest.domid}-0-0")

    def await_picture(self, wanted, what, connector=0, timeout=TIMEOUT):
        """Looks seldom, since a screenshot takes processor time from the guest."""
        def look():
            picture = self.display.screenshot(connector)
            return picture is not None and wanted(picture) and [picture]

        return wait_until(look, what, timeout, interval=2)[0]

    def resize(self, size):
        if size != self.window:
            with self._viewer() as viewer:
                viewer.do("resize %d %d" % size)
                self.guest.wait_for("head -n 1 /sys/class/drm/card0-Virtual-1/modes | "
                                    "grep -qx %dx%d" % size, TIMEOUT)
            self.window = size

    def point_at(self, x, y):
        events = "transom list --json | grep -o '\"events\": *[0-9]*' || true"
        before = self.xen.dom0.output(events)
        with self._viewer() as viewer:
            viewer.do(f"pointer {x} {y} 0")
            wait_until(lambda: self.xen.dom0.output(events) != before, "the pointer's event")

    def kill_and_restart_backend(self):
        reconnects = self.display.status()["reconnects"]
        self.xen.stop_backend(signal.SIGKILL)
        self.xen.start_backend().expect("ready")
        self.display.await_state("Connected", reconnects + 1)
