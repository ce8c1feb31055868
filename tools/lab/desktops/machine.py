# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Xen whose guest boots the desktops' root."""

import json
import shlex
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path

from ..agent import BOOT_TIMEOUT
from ..host import LAB, call, source_of
from ..setup import Setup
from ..xen import COARSE_TIMERS, Guest, Xen
from .root import DESKTOPS_ROOT, USER

MEGABYTES = 3072
LAUNCHER = LAB / "desktops/start-systemd"
COMMAND_LINE = f"launcher=/lab/{LAUNCHER.name} {COARSE_TIMERS}"

# The programs whose libraries a snapshot keeps in its page cache.
PRELOADED = ("/usr/bin/{gnome-shell,kwin_wayland,sway} /usr/lib/xorg/Xorg "
             "/usr/lib/*/libgallium-*.so")


class DesktopGuest(Guest):
    def start_udev(self) -> None:
        """Here that is systemd's job, so this waits for the end of the boot."""
        self.wait_for("test -e /run/systemd/private", BOOT_TIMEOUT)
        self.run(f"""set -e
            systemctl start multi-user.target polkit accounts-daemon
            loginctl enable-linger {USER}
            systemctl start user@$(id -u {USER})
            udevadm settle
            fc-cache
            cat $(ldd {PRELOADED} | grep -o '/lib/[^ :]*' | sort -u) >/dev/null 2>&1 || true""",
                 BOOT_TIMEOUT)

    @staticmethod
    def as_user(command: str) -> str:
        """The command line that runs a command as the user, with their runtime directory."""
        return (f"exec setpriv --reuid={USER} --regid={USER} --init-groups env -C /home/{USER} "
                f"HOME=/home/{USER} XDG_RUNTIME_DIR=/run/user/$(id -u {USER}) LANG=C.UTF-8 "
                f"sh -c {shlex.quote(command)}")


class DesktopXen(Xen):
    """Its snapshot holds a guest that has booted to multi-user.target, with no display yet."""

    name = "desktop-xen"
    guest_class = DesktopGuest
    guest: DesktopGuest

    def __init__(self, setup: Setup = Setup()) -> None:
        self._desktops_image = DESKTOPS_ROOT.prepare().image()
        super().__init__(setup)

    def _more_devices(self) -> list[str]:
        """The last slot of the bus makes this dom0's last disk, /dev/vdg."""
        return ["-drive", f"file={self._desktops_image},format=raw,if=none,id=desktops,readonly=on",
                "-device", "virtio-blk-pci,drive=desktops,addr=0x1e"]

    def _snapshot_inputs(self) -> list[object]:
        return [*super()._snapshot_inputs(), LAUNCHER, MEGABYTES, PRELOADED, COMMAND_LINE,
                source_of(Xen._create), source_of(DesktopGuest.start_udev)]

    def _create(self, guest: Guest, type: str, config: Sequence[str], megabytes: int, vcpus: int,
                command_line: str) -> None:
        if guest is self.guest:
            self.dom0.write("/lab/systemd-initramfs",
                            self.board.guest_files["initramfs"].read_bytes() + _launcher_archive())
            disks = [f"format=raw,backendtype=phy,script=/lab/block,{disk}" for disk in (
                "vdev=xvda,access=r,target=/dev/vdg", "vdev=xvdb,access=w,target=/dev/vdc")]
            config = [*config, 'ramdisk = "/lab/systemd-initramfs"', f"disk = {json.dumps(disks)}"]
            megabytes, command_line = MEGABYTES, COMMAND_LINE
        super()._create(guest, type, config, megabytes, vcpus, command_line)


def _launcher_archive() -> bytes:
    """The kernel unpacks this over the usual initramfs."""
    with tempfile.TemporaryDirectory() as directory:
        Path(directory, "lab").mkdir()
        shutil.copy(LAUNCHER, Path(directory, "lab"))
        call(["cpio", "--quiet", "-o", "-H", "newc", "-O", "archive"], cwd=Path(directory),
             input=f"lab/{LAUNCHER.name}")
        return Path(directory, "archive").read_bytes()
