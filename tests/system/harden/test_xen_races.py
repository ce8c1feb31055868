# SPDX-License-Identifier: GPL-2.0-only OR MIT

import signal

import pytest

from camera import rig
from camera.client import BRIGHTNESS, DMABUF, MMAP, USERPTR, Capture, fourcc
from camera.rig import SMALL_FORMAT
from display.vdispl import Vdispl
from tools.lab import wait_until

from .race import HEADLESS_SHARE, SECONDS, Race
from .scripts import HEIGHT, SIZE, WIDTH

SET_FORMAT = f"set {fourcc(SMALL_FORMAT[0])} {SMALL_FORMAT[1]} {SMALL_FORMAT[2]}"

# Streams in each kind of memory, and leaves with the last stream running.
STREAMS = "stop\n".join(
    f"start {memory} 3 100\ntake 1 blind\ncontrol {BRIGHTNESS} 128\ntake 1 blind\ntake 1 blind\n"
    for memory in (MMAP, USERPTR, DMABUF))
PHOTOGRAPHER = f"""
    while :; do
        capture /dev/video? <<<"{SET_FORMAT}\n{STREAMS}stop
            read 2\nstart {MMAP} 2 0" 2>/dev/null || sleep 0.2
    done | sed -un 's/^ok .*,.*/frame/p'"""


class XenRace(Race):
    def __init__(self, xen):
        super().__init__(xen.guest)
        self.xen = xen
        xen.start_backend()
        self.display = Vdispl(xen.guest, SIZE, SIZE).ready()
        self._attach_camera(be_alloc=False)

    def other_clients(self):
        return [*super().other_clients(), PHOTOGRAPHER]

    def disturbances(self):
        return [*super().disturbances(), self.rebind, self.replug, self.resize,
                self.restart_backend, self.stall_backend, self.rebind_camera, self.replug_camera]

    def rebind(self):
        self.display.rebind("unbind")
        self.display.rebind("bind")

    def replug(self, be_alloc=None):
        self.display.detach()
        be_alloc = self.random.random() < 0.3 if be_alloc is None else be_alloc
        self.display = Vdispl(self.machine, SIZE, SIZE, be_alloc=be_alloc)

    def rebind_camera(self):
        rig.rebind(self.machine)

    def replug_camera(self, be_alloc=None):
        rig.detach(self.machine)
        self._attach_camera(self.random.random() < 0.3 if be_alloc is None else be_alloc)

    def _attach_camera(self, be_alloc):
        rig.attach(self.machine, options="--formats NV12" + " --be-alloc" * be_alloc)

    def resize(self):
        node = f"{self.random.randrange(2)}/resolution"
        width, height = self.random.randint(1, 400), self.random.randint(1, 300)
        self.display.write_node(node, f"{width}x{height}")
        self.paint()
        self.display.write_node(node, SIZE)

    def restart_backend(self):
        self.xen.stop_backend(self.random.choice([signal.SIGTERM, signal.SIGKILL]))
        if self.random.random() < 0.5:
            self.paint()
        self.xen.start_backend()
        self.xen.dom0.wait_for("transom list")

    def stall_backend(self):
        self.xen.backend.signal(signal.SIGSTOP)
        self.paint()
        self.xen.backend.signal(signal.SIGCONT)

    def assert_working(self):
        self.display.await_state("Connected")
        with self.display.ready().open() as kms:
            buffer = kms.buffer(WIDTH, HEIGHT, seed=1)
            kms.show(buffer)
            self.display.shows(buffer.picture)
        with Capture(self.machine, rig.node_of(self.machine)) as camera:
            camera.set_format(*SMALL_FORMAT)
            camera.start()
            rig.assert_shows_card(camera.take(2), rig.card_crcs(self.machine, *SMALL_FORMAT))

        # Fresh devices hold the same memory every time.
        self.replug_camera(be_alloc=False)
        self.replug(be_alloc=False)
        self.display.ready()
        wait_until(lambda: not self.display.is_dark(), "the console")


@pytest.mark.full
@pytest.mark.hostile
def test_the_xen_drivers_survive_races(xen):
    race = XenRace(xen)
    try:
        race.run(SECONDS * (1 - HEADLESS_SHARE), least_rounds=1)
        assert race.counts["frames captured"]
    finally:
        rig.detach(xen.guest)
        race.display.detach()
