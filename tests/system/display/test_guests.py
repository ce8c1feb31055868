# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Guests of other kinds and sizes than the lab's own. Each needs a boot."""

import pytest

from display.vdispl import Vdispl

pytestmark = pytest.mark.full


@pytest.fixture(autouse=True)
def backend(xen):
    return xen.start_backend()


def vdispl_line(size, be_alloc=0):
    return f'vdispl = ["backend=0,be-alloc={be_alloc},connectors=main:{size}"]'


@pytest.mark.parametrize("kind", ["pv", "hvm"])
def test_a_guest_that_boots_with_a_display(xen, kind):
    with xen.boot_guest(kind, kind, [vdispl_line("801x603", be_alloc=1)]) as guest:
        display = Vdispl(guest, "801x603", attach=False).ready()
        display.await_picture(lambda picture: picture.any(), "boot messages")
        with display.open() as kms:
            buffer = kms.buffer(801, 603, seed=1)
            kms.show(buffer)
            display.shows(buffer.picture)
            assert bool(display.log("using its own")) == (kind == "pv")
            assert not display.log("VGA")

            xen.stop_backend(9)
            xen.start_backend()
            display.await_state("Connected", reconnects=1)
            display.shows(buffer.picture)
        display.detach()

        with Vdispl(guest, "801x603") as display, display.ready().open() as kms:
            buffer = kms.buffer(801, 603, seed=2)
            kms.show(buffer)
            display.shows(buffer.picture)
            assert display.status()["pixels-composed"] == 0


def test_a_backend_in_another_domain(xen, guest):
    with xen.boot_guest("driver", config=["driver_domain = 1"]) as driver:
        driver.write("/usr/local/bin/transom", xen.dom0.read(xen.dom0.output("which transom")))
        driver.run("chmod +x /usr/local/bin/transom; modprobe -a xenfs xen-evtchn xen-gntdev")
        with driver.start("exec transom serve"), \
                Vdispl(guest, "640x480", backend=driver) as display, \
                display.ready().open() as kms:
            buffer = kms.buffer(640, 480, seed=1)
            kms.show(buffer)
            display.shows(buffer.picture)

            # Detaching waits for the driver domain to do this, which is `xl devd`'s job.
            nodes = f"/local/domain/{driver.domid}/backend/vdispl/{guest.domid}/0"
            xen.dom0.start(f"until [ $(xenstore-read {nodes}/state) = 6 ]; do sleep 0.2; done; "
                           f"xenstore-rm {nodes}")


@pytest.fixture
def large_guest(xen):
    with xen.boot_guest("large", megabytes=2100) as guest:
        yield guest


def test_two_hundred_1080p_buffers_show_in_turn(large_guest):
    with Vdispl(large_guest, "1920x1080") as display, display.ready().open() as kms:
        buffers = [kms.buffer(1920, 1080, seed=seed) for seed in range(200)]
        kms.show(buffers[0])
        for number, buffer in enumerate(buffers):
            kms.flip(buffer)
            if number % 33 == 0:
                display.shows(buffer.picture)
        display.shows(buffers[-1].picture)
        assert large_guest.grants() < 32768 * 3 // 4
        assert display.status()["refusals"] == 0


def test_the_largest_mode(xen):
    with xen.boot_guest("wall", megabytes=1200, config=["max_grant_frames = 512"],
                        command_line="drm_kms_helper.fbdev_emulation=0") as guest, \
            Vdispl(guest, "8192x8192") as display, display.ready().open() as kms:
        buffer = kms.buffer(*kms.preferred_size(), fill=0x204060)
        kms.rect(buffer, (8000, 8100, 192, 92), 0xff8000)
        kms.show(buffer)
        picture = display.await_picture(lambda picture: picture.any(), "a picture")
        assert picture.shape == (8192, 8192, 3)
        assert (picture[8100:, 8000:] == (0xff, 0x80, 0)).all()
        assert (picture[:8100] == (0x20, 0x40, 0x60)).all()


def test_an_hvm_guests_default_vga_card_is_logged_with_the_remedy(xen):
    with xen.boot_guest("vga", "hvm", [vdispl_line("64x48"), 'vga = "cirrus"']) as guest:
        line, = Vdispl(guest, "64x48", attach=False).ready().log("emulated VGA card")
        assert 'set vga="none"' in line
