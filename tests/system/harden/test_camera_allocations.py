# SPDX-License-Identifier: GPL-2.0-only OR MIT

import pytest

from camera import rig
from camera.client import DMABUF, MMAP, USERPTR, Capture
from camera.rig import SMALL_FORMAT
from tools.lab import wait_until

from .sweep import OUT_OF_MEMORY, succeeds, sweep, sweep_probe

pytestmark = OUT_OF_MEMORY


@pytest.fixture
def attach(xen):
    xen.start_backend()
    yield lambda options="": rig.attach(xen.guest, options=f"--formats NV12 {options}")
    rig.detach(xen.guest)


def test_probing_the_camera(guest, attach):
    def await_node(shell):
        wait_until(lambda: shell.succeeds("test -c /dev/video?"), "the camera's node")

    attach()
    sweep_probe(guest, rig.DRIVER, "vcamera-0", await_node)


@pytest.mark.parametrize("memory, options", [(MMAP, ""), (USERPTR, ""), (DMABUF, ""),
                                             (MMAP, "--be-alloc")],
                         ids=["mmap", "userptr", "dmabuf", "be-alloc"])
def test_starting_a_stream(guest, attach, memory, options):
    def scenario(failing):
        with Capture(guest, node) as camera:
            camera.set_format(*SMALL_FORMAT)
            with failing():
                worked = succeeds(lambda: camera.start(memory, count=2, offset=100))
            if not worked:
                camera.stop()
                camera.start(memory, count=2, offset=100)
            # With a single shared buffer the stream restarts once, and the card with it.
            card = rig.card_crcs(guest, *SMALL_FORMAT)
            assert {frame.crc for frame in camera.take(2)} <= set(card)
        return worked

    node = attach(options)
    assert sweep(guest, scenario)["refused"]
