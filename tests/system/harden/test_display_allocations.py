# SPDX-License-Identifier: GPL-2.0-only OR MIT

import pytest

from display.vdispl import Vdispl
from tools.lab import wait_until

from .sweep import HEIGHT, OUT_OF_MEMORY, SIZE, WIDTH, sweep, sweep_commit, sweep_probe

pytestmark = OUT_OF_MEMORY


@pytest.fixture
def display(xen, request):
    xen.start_backend()
    with Vdispl(xen.guest, SIZE, be_alloc=getattr(request, "param", False)) as display:
        yield display.ready()


def test_probing_the_xen_display(guest, display):
    def await_modes(shell):
        status = f"{display.sysfs}/drm/card*/card*-Virtual-*/status"
        wait_until(lambda: shell.succeeds(f"read status <{status} && [ $status = connected ]"),
                   "the connector")

    sweep_probe(guest, "/sys/bus/xen/drivers/vdispl", display.name, await_modes)


@pytest.mark.parametrize("display", [False, True], indirect=True, ids=["own-memory", "be-alloc"])
@pytest.mark.parametrize("composed", [False, True], ids=["direct", "composed"])
def test_a_xen_commit(display, composed):
    with display.open() as kms:
        sweep_commit(kms, composed, display.shows)


def test_reconnecting_the_xen_display(xen, guest, display):
    """Nobody is there to be given an error, so the driver must try again by itself."""
    def scenario(failing):
        xen.stop_backend()
        with failing():
            xen.start_backend()
            display.shows(desktop.picture)
        return True

    with display.open() as kms:
        desktop = kms.buffer(WIDTH, HEIGHT, seed=1)
        kms.show(desktop)
        sweep(guest, scenario)
