# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Each half of the last release, built from the history, with the other half of this checkout."""

import subprocess

import pytest

from camera import rig
from camera.client import Capture
from display.vdispl import Vdispl
from kms.pixels import overlay
from tools.lab import CHECKOUT, cached, lab_root
from tools.lab.build import MAKE, kbuild

pytestmark = pytest.mark.full

RELEASE = "b3a7a43"
MODULES = ("transom_kms", "transom_xen", "drm_xen_front", "media_xen_camera")
UNLOAD = f"modprobe -ra transom_screen_camera drm_writeback {' '.join(reversed(MODULES))}"


@pytest.fixture(scope="module")
def release(xen):
    """Its transom-vnc needs a library that the lab no longer has, and is left out."""
    def make(directory):
        subprocess.run(["tar", "-x", "-C", directory], input=archive.stdout, check=True)
        for unused in "kunit", "vboxvideo":
            (directory / unused / "module.mk").unlink()
        kbuild(xen.kernel, directory)
        lab_root().run(["strip", "--strip-debug", *directory.glob("*.ko")])
        lab_root().run([*MAKE, "-C", directory, "BACKEND_FLAGS=-O0", "backend-vnc-libraries=",
                        "build/backend/transom"])

    archive = subprocess.run(["git", "-c", "safe.directory=*", "archive", RELEASE], cwd=CHECKOUT,
                             capture_output=True)
    if archive.returncode:
        pytest.skip(f"this checkout's history lacks {RELEASE}")
    return cached("release", [RELEASE, xen.kernel.identity], make)


def check_display(guest, has_extension):
    with Vdispl(guest, "320x240") as display, display.ready().open() as kms:
        buffer, arrow = kms.buffer(320, 240, seed=1), kms.buffer(16, 16, "ARGB8888", fill=2**32 - 1)
        kms.show(kms.buffer(320, 240, seed=2))
        kms.flip(buffer)
        display.shows(buffer.picture)
        kms.rect(buffer, (5, 5, 10, 10), 0xff8000)
        kms.dirty(buffer, (5, 5, 10, 10))
        kms.cursor(arrow)
        kms.move_cursor(100, 50)
        display.shows(overlay(kms.picture(buffer), kms.picture(arrow), 100, 50))
        assert display.status().get("cursor") == has_extension


def check_camera(guest, node):
    with Capture(guest, node) as capture:
        capture.set_format(*rig.SMALL_FORMAT)
        capture.start()
        rig.assert_shows_card(capture.take(4), rig.card_crcs(guest, *rig.SMALL_FORMAT))


def test_the_released_drivers_work_with_this_daemon(xen, guest, release):
    guest.wait_for(UNLOAD)
    guest.run("modprobe -a drm_kms_helper drm_shmem_helper videobuf2-v4l2 videobuf2-vmalloc")
    xen.start_backend()
    try:
        for name in MODULES:
            guest.put(release / f"{name}.ko", f"/tmp/{name}.ko")
            guest.run(f"insmod /tmp/{name}.ko")
        check_display(guest, has_extension=None)
        check_camera(guest, rig.attach(guest))
    finally:
        rig.detach(guest)
        guest.wait_for(UNLOAD)


def test_these_drivers_work_with_the_released_daemon_and_through_its_upgrade(xen, dom0, guest,
                                                                             release):
    installed = dom0.output("command -v transom")
    xen.stop_backend()
    dom0.put(release / "build/backend/transom", "/tmp/released-transom")
    dom0.run(f"chmod +x /tmp/released-transom; mount --bind /tmp/released-transom {installed}")
    try:
        xen.start_backend("--no-vnc")
        check_display(guest, has_extension=0)
        node = rig.attach(guest)
        check_camera(guest, node)
    finally:
        xen.stop_backend()
        dom0.run(f"umount {installed}")

    try:
        xen.start_backend()
        check_camera(guest, node)
        # Only the released daemon's note can bring the camera back.
        guest.save()
        guest.restore()
        check_camera(guest, rig.node_of(guest))
    finally:
        rig.detach(guest)
