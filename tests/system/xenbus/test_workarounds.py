# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Each of these fails without its part of xen-common/workarounds.c."""

import signal

import pytest

from camera import rig
from camera.client import Capture
from display.vdispl import Vdispl


@pytest.fixture(autouse=True)
def backend(xen):
    return xen.start_backend()


def test_a_module_with_a_device_can_be_unloaded(guest):
    with Vdispl(guest, "64x48") as display:
        display.ready()
        assert guest.output(f"realpath {display.sysfs}/driver/module") == \
            "/sys/module/drm_xen_front"
        guest.run("rmmod drm_xen_front && modprobe drm_xen_front")
        display.ready()


def test_reconnecting_keeps_the_device(xen, guest):
    """Only a kernel that replaces devices whose state was reset can fail this."""
    with Vdispl(guest, "64x48") as display:
        display.ready().await_state("Connected")
        inode = guest.output(f"stat -Lc %i {display.sysfs}")
        # Each write makes XenBus compare the state node with its cached state.
        with xen.dom0.start(f"while xenstore-write {display.frontend}/0/resolution 64x48; "
                            "do sleep 0.02; done"):
            xen.stop_backend()
            xen.start_backend()
            display.await_state("Connected", reconnects=1)
        assert guest.output(f"stat -Lc %i {display.sysfs}") == inode


def test_a_closed_device_leaves_its_successors_state_alone(xen, guest, dom0):
    with Vdispl(guest, "64x48") as display:
        display.ready()
        xen.stop_backend()
        backend = dom0.output(f"xenstore-read {display.frontend}/backend")
        dom0.run(f"xenstore-write {backend}/online 0 {backend}/state 5")
        display.await_state("Closed")
        # What a slow guest sees of `xl vdispl-detach` and an attach that follows at once
        dom0.run(f"xenstore-rm {display.frontend}/state; xenstore-rm {backend}/online; "
                 f"xenstore-write {backend}/state 0")
        display.await_state("Initialising")
        display.write_node("state", "1")
        display.rebind("unbind")
        state = dom0.output(f"xenstore-read {display.frontend}/state")
        xen.start_backend()
    assert state == "1"


@pytest.mark.full
def test_a_device_whose_nodes_come_after_the_restore_is_resumed(xen, guest):
    try:
        with Capture(guest, rig.attach(guest)) as capture:
            capture.set_format(*rig.SMALL_FORMAT)
            first_line = len(guest.kernel_log())
            guest.save()
            xen.backend.signal(signal.SIGSTOP)
            try:
                guest.restore()
                rig.await_log(guest, "(talk_to_otherend) failed", first_line)
            finally:
                xen.backend.signal(signal.SIGCONT)
            guest.wait_for("grep -q 'reconnects: 1' /sys/kernel/debug/media_xen_camera/vcamera-0",
                           timeout=60)
            capture.start()
            assert len(capture.take(2)) == 2
    finally:
        rig.detach(guest)
