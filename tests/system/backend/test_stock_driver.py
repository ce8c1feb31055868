# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The backend's independent witness: the kernel's own drm_xen_front."""

import signal

import pytest

from kms.client import Kms
from tools.lab import assert_same_pixels


def await_card(guest):
    guest.wait_for("ls /sys/class/drm/card*-Virtual-*")


@pytest.fixture
def attach_stock_display(xen, dom0, guest, daemon):
    if not (xen.kernel.stock_modules() / "kernel/drm_xen_front.ko").exists():
        pytest.skip("this kernel is built without the stock driver")
    guest.wait_for("modprobe -r drm_xen_front")
    guest.use_drivers(stock=True)
    guest.run("udevadm settle; modprobe drm_xen_front")

    def attach(configuration):
        guest.xl("vdispl-attach", configuration)
        await_card(guest)
        assert "updates" not in guest.output("modinfo -n drm_xen_front")

    yield attach
    # That driver uses freed memory whenever its device goes, so the guest is not fit to keep.
    problems = dom0.problems()
    print(*guest.kernel_log()[-20:], sep="\n")
    xen.restart()
    assert not problems


@pytest.mark.parametrize("allocate", [0, pytest.param(1, marks=pytest.mark.full)])
def test_it_shows_and_flips_on_two_connectors(guest, attach_stock_display, allocate):
    attach_stock_display(f"be-alloc={allocate} 'connectors=left:640x480;right:320x200'")
    with Kms(guest) as kms:
        first, second = kms.buffer(640, 480, seed=1), kms.buffer(640, 480, seed=2)
        small = kms.buffer(320, 200, "RGB565", seed=3)
        kms.show(first)
        kms.show(small, output=1)
        assert_same_pixels(guest.screenshot(), first.picture)
        kms.flip(second)
        assert_same_pixels(guest.screenshot(), second.picture)
        assert_same_pixels(guest.screenshot("--connector right"), small.picture)


@pytest.mark.full
@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGTERM], ids=lambda end: end.name)
def test_it_reconnects_to_a_successor(xen, guest, attach_stock_display, ending):
    attach_stock_display("connectors=main:320x200")
    guest.run("udevadm settle")
    xen.stop_backend(ending)
    xen.start_backend().expect("vdispl 0: connected")
    await_card(guest)
    with Kms(guest) as kms:
        kms.show(buffer := kms.buffer(320, 200, seed=4))
        assert_same_pixels(guest.screenshot(), buffer.picture)
