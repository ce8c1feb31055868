# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Installs into a clean Debian, which has never seen the checkout, and boots the result."""

import dataclasses
import shutil

import pytest
from kms.client import Kms

from tools.lab import CACHE, CHECKOUT, Root, Xen, assert_same_pixels, cached, wait_until
from tools.lab.build import build_clients
from tools.lab.host import call

pytestmark = pytest.mark.full

MODULES = ["drm_xen_front", "vboxvideo", "drm_writeback", "media_xen_camera", "transom_kms",
           "transom_xen", "transom_screen_camera"]

# Removing a package runs depmod, which under emulation would spend minutes on these.
UNUSED_MODULES = ("sound", "net/netfilter", "drivers/net", "drivers/scsi", "drivers/iio",
                  "drivers/usb", "drivers/infiniband", "drivers/hwmon", "drivers/comedi",
                  "drivers/hid", "drivers/platform", "drivers/staging", "fs/xfs", "fs/btrfs",
                  *(f"drivers/media/{name}" for name in ("usb", "pci", "dvb-frontends", "i2c")),
                  *(f"drivers/gpu/drm/{name}" for name in ("amd", "i915", "xe", "nouveau")))

CLEAN = Root(
    "trixie-clean", "trixie",
    ("linux-image-amd64", "linux-headers-amd64", "tiny-initramfs", "xen-utils-4.20",
     "udev", "python3", "socat", "libdrm2"),
    options=tuple(f"--dpkgopt=path-exclude=/usr/lib/modules/*/kernel/{name}/*"
                  for name in UNUSED_MODULES))


def clean_copy(directory):
    call(["cp", "-a", CLEAN.prepare().path, directory])
    root = dataclasses.replace(CLEAN, name=str(directory.relative_to(CACHE)))
    root.run(["apt-get", "-q", "update"])
    return root


def install(root, *packages):
    root.run(["DEBIAN_FRONTEND=noninteractive", "apt-get", "-qy", "--no-install-recommends",
              "install", *packages])


class InstalledXen(Xen):
    """Both machines run what the packages put on their disk."""

    name = "installed-xen"

    def __init__(self, debs):
        self._debs = debs
        super().__init__()

    def _build(self):
        def make(directory):
            root = clean_copy(directory / "root")
            for file in (*self._debs, *build_clients(["kms"])):
                shutil.copy(file, root.path / "usr/local/bin")
            install(root, *(f"/usr/local/bin/{file.name}" for file in self._debs))
            call(["mke2fs", "-q", "-t", "ext4", "-O", "^has_journal", "-d", root.path,
                  directory / "root.img", "4G"])
            shutil.rmtree(root.path)

        return cached("installed", [*self._debs, *build_clients(["kms"])], make) / "root.img"

    def _install(self):
        self.guest.domid = 1
        self.guest.xl("unpause")
        self.guest.run("umount -l /usr/lib/modules && udevadm control --reload")
        self.guest.idle_grants += self.guest.grants()


@pytest.fixture(scope="module")
def installed(bench, build_packages):
    directory = build_packages("trixie")[1]
    yield bench.start(lambda: InstalledXen(
        [next(directory.glob(f"transom-{name}_*.deb")) for name in ("backend", "dkms")]))
    bench.stop()


def module_file(machine, name):
    return machine.output(f"modinfo -n {name}")


def show_a_picture(xen):
    """Returns whether the driver that loaded by itself came from outside the kernel's tree."""
    guest = xen.guest
    xen.start_backend()
    guest.xl("vdispl-attach", "connectors=main:640x480")
    guest.wait_for("test -e /dev/dri/card0")
    with Kms(guest) as kms:
        buffer = kms.buffer(640, 480, seed=1)
        kms.show(buffer)
        wait_until(lambda: assert_same_pixels(guest.screenshot(), buffer.picture))
    return "O" in guest.output("cat /sys/module/drm_xen_front/taint")


def test_once_installed_our_modules_load_by_themselves_and_show_a_picture(installed):
    for name in MODULES:
        assert "/updates/dkms/" in module_file(installed.guest, name)
    assert installed.dom0.output("command -v transom") == "/usr/sbin/transom"
    assert show_a_picture(installed)


def test_once_removed_the_stock_modules_are_back(installed):
    installed.restart()
    guest = installed.guest
    guest.run("dpkg --remove transom-dkms && udevadm control --reload", timeout=1200)
    for name in MODULES[:2]:
        assert "/kernel/drivers/gpu/drm/" in module_file(guest, name)
    for name in MODULES[2:]:
        assert not guest.succeeds(f"modinfo {name}")
    assert not show_a_picture(installed)


def test_dkms_installs_straight_from_a_clone():
    directory = CACHE / "dkms-from-a-clone"
    shutil.rmtree(directory, ignore_errors=True)
    root = clean_copy(directory)
    release, = (path.name for path in root.path.glob("usr/lib/modules/*"))
    call(["git", "-c", "safe.directory=*", "clone", "-q", CHECKOUT, root.path / "opt/transom"])

    def files():
        return root.run(["modinfo", "-k", release, "-n", *MODULES[:2]]).split()

    install(root, "dkms", "g++")
    root.run(["dkms", "install", "/opt/transom", "-k", release])
    assert all("/updates/dkms/" in file for file in files())
    root.run(["dkms", "remove", "transom/" + root.run(["ls", "/var/lib/dkms/transom"]).split()[0],
              "--all"])
    assert all("/kernel/drivers/" in file for file in files())
    shutil.rmtree(directory)
