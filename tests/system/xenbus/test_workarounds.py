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


@pytest.mark.parametrize("sees_closing", ["never", "in time", "too late"])
def test_a_removed_device_leaves_its_successors_state_alone(xen, guest, dom0, sees_closing):
    """What a slow guest sees of `xl vdispl-detach` and an attach that follows at once."""
    with Vdispl(guest, "64x48") as display:
        display.ready().await_state("Connected")
        backend = dom0.output(f"xenstore-read {display.frontend}/backend")
        inode = guest.output(f"stat -Lc %i {display.sysfs}")
        xen.stop_backend(signal.SIGKILL)

        def close():
            dom0.run(f"xenstore-write {backend}/online 0 {backend}/state 5")
            display.await_state("Closed")

        if sees_closing == "in time":
            close()
        display.write_node("state", "1")
        # Watches fire in order, so XenBus has then seen the state too.
        display.write_node("0/resolution", "later")
        display.await_log("later")
        # Recent kernels have removed the device by themselves.
        if guest.output(f"stat -Lc %i {display.sysfs}") == inode:
            if sees_closing == "too late":
                close()
            display.rebind("unbind")
        state = dom0.output(f"xenstore-read {display.frontend}/state")
        xen.start_backend()
    assert state == "1"


def test_an_unbound_device_is_closed(guest, dom0):
    with Vdispl(guest, "64x48") as display:
        display.ready().rebind("unbind")
        assert dom0.output(f"xenstore-read {display.frontend}/state") == "6"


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
