# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Nothing that has been released goes away. Anything may be added."""

import pytest

from backend.viewer import Viewer
from camera import rig
from display.vdispl import Vdispl
from kms.headless import DRIVER, SYSFS, Headless

from . import host, kernel, listing
from .listing import assert_still_offered


def test_make_targets():
    assert_still_offered("make", host.make_targets())


def test_an_addition_passes_and_a_removal_fails(monkeypatch, tmp_path):
    monkeypatch.setattr(listing, "OBSERVED", tmp_path)
    targets = host.make_targets()
    assert_still_offered("make", targets | {("targets", "new")})
    with pytest.raises(AssertionError, match="no longer offered:\n *targets: install\n"):
        assert_still_offered("make", targets - {("targets", "install")})


def test_modules(plain):
    assert_still_offered("modules", kernel.modules(plain))


def test_the_headless_card(plain):
    headless = Headless(plain)
    headless.load("")
    try:
        assert_still_offered("headless-card", [*kernel.card(plain, f"{SYSFS}/{DRIVER}"),
                                               *kernel.parameters(plain, DRIVER, "transom_kms")],
                             plain.kernel.release)
    finally:
        headless.unload()


def test_commands(dom0):
    assert_still_offered("commands", [*host.commands(dom0), *host.installed_files(dom0)])


@pytest.fixture(scope="module")
def devices(xen):
    """One of each kind: the display, and the camera's node."""
    xen.start_backend().expect("ready")
    with Vdispl(xen.guest, "320x240") as display:
        xen.guest.xl("vkb-attach", "backend-type=linux")
        try:
            camera = rig.attach(xen.guest)
            yield display.ready(), camera
        finally:
            rig.detach(xen.guest)
            xen.guest.xl("vkb-detach", "0")


def test_the_xen_card(xen, guest, devices):
    display, _ = devices
    assert_still_offered("xen-card", [*kernel.card(guest, display.sysfs, "xen"),
                                      *kernel.parameters(guest, "transom_xen")], xen.kernel.release)


def test_the_camera(xen, guest, devices):
    _, camera = devices
    assert_still_offered("camera", [*kernel.camera(guest, camera, "vcamera-0"),
                                    *kernel.parameters(guest, "media_xen_camera")],
                         xen.kernel.release)


def test_the_daemon_with_every_device_in_use(dom0, guest, devices):
    display, camera = devices
    guest.run(f"v4l2-ctl -d {camera} -v width=320,height=240 --stream-mmap --stream-count=1")
    dom0.wait_for("transom list | grep 'input/0 *Connected'")
    with display.open() as kms, Viewer(dom0, f"/run/transom/vnc-{guest.domid}-0-0") as viewer:
        kms.show(kms.buffer(320, 240, seed=1))
        kms.flip(kms.buffer(320, 240, seed=2))
        viewer.do("pointer 1 1 0")
        dom0.wait_for("""transom list --json | grep '"events"'""")
        assert_still_offered("daemon", [*host.listing(dom0, guest.domid),
                                        *host.sockets(dom0, guest.domid),
                                        *host.xenstore(dom0, guest.domid)])


def test_the_virtualbox_card(vbox):
    """DRM hides its cursor plane from drm_info, which sets no hot spots; see vbox/test_cursor."""
    vbox.load_driver()
    assert_still_offered("vbox-card", [
        *kernel.card(vbox, "/sys/bus/pci/drivers/vboxvideo/0000:*", "vbox"),
        *kernel.parameters(vbox, "vboxvideo")], vbox.kernel.release)
