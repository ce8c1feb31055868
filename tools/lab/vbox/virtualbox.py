# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""One VirtualBox machine, which can be frozen into a saved state and started from it."""

import re
import shutil
import subprocess
import uuid
from pathlib import Path

from ..channel import Channel
from ..host import LabError, call
from ..kernel import Kernel
from ..machine import wait_until
from ..root import lab_root
from .relay import Relay
from .sandbox import HOME, Sandbox, virtualbox_root

NAME = "guest"
MONITORS = 2
VRAM_MEBIBYTES = 16
EXCHANGE_BYTES = 1 << 28
SECOND_WINDOW_X = 1440

# Without ACPI the adapter's interrupt arrives only with noapic. vga= asks the firmware for
# 640x480 at 32 bits, which gives drivers a framebuffer to take over.
KERNEL_OPTIONS = ("console=ttyS0,115200 quiet noapic edd=off no_timer_check printk.devkmsg=on "
                  "log_buf_len=256K vga=0x342 vt.global_cursor_default=0 consoleblank=0 "
                  "disk=/dev/sda exchange=/dev/sdb port=/dev/ttyS1")

# A window is then the guest's screen and nothing else.
WINDOW_SETTINGS = {
    "GUI/MenuBar/Enabled": "false",
    "GUI/StatusBar/Enabled": "false",
    "GUI/LastNormalWindowPosition": "0,0,640,480",
    "GUI/LastNormalWindowPosition1": f"{SECOND_WINDOW_X},0,640,480",
}


def _describe_disk(descriptor: Path, image: Path, size: int) -> None:
    """A VMDK header, which lets VirtualBox use a raw image where it is."""
    descriptor.write_text(
        '# Disk DescriptorFile\nversion=1\nCID=00000001\nparentCID=ffffffff\n'
        f'createType="monolithicFlat"\nRW {size // 512} FLAT "{image}" 0\n'
        f'ddb.uuid.image="{uuid.uuid4()}"\n')


class VirtualBox:
    def __init__(self, kernel: Kernel, controller: str, logs: Path) -> None:
        self.logs = logs
        self._controller = controller
        self._kernel = kernel.image
        self._initramfs = kernel.initramfs(lab_root())
        self._root_image = lab_root().image()
        self._version = (virtualbox_root().path / "usr/lib/virtualbox/VBoxVMM.so").stat().st_mtime
        self._running = False

    @property
    def identity(self) -> list[object]:
        """All that a saved state depends on."""
        return [self._controller, self._kernel, str(self._initramfs), str(self._root_image),
                self._version, Path(__file__)]

    def boot(self, snapshot: Path) -> None:
        self._open_sandbox()
        self._make_boot_disc()
        _describe_disk(self.sandbox.home / "root.vmdk", self._root_image,
                       self._root_image.stat().st_size)
        _describe_disk(self.sandbox.home / "exchange.vmdk", HOME / "exchange", EXCHANGE_BYTES)

        self.manage("updatecheck", "modify", "--disable")
        self.manage("setextradata", "global", "GUI/SuppressMessages", "all")
        self.manage("createvm", "--name", NAME, "--ostype", "Linux_64", "--register",
                    "--basefolder", str(HOME))
        self.manage("modifyvm", NAME, *f"""
            --memory 512 --ioapic on --vm-execution-engine recompiler --nic1 none
            --audio-enabled off --graphicscontroller {self._controller} --vram {VRAM_MEBIBYTES}
            --mouse usbtablet --usb-ohci on
            --monitor-count {MONITORS} --boot1 dvd --firmware-logo-display-time 0
            --firmware-logo-fade-in off --firmware-logo-fade-out off --firmware-boot-menu disabled
            --uart1 0x3f8 4 --uart-mode1 file {HOME}/console.log
            --uart2 0x2f8 3 --uart-mode2 client {HOME}/serial""".split())
        self.manage("storagectl", NAME, "--name", "ide", "--add", "ide", "--hostiocache", "on")
        for place in (f"--port 0 --device 0 --type hdd --medium {HOME}/root.vmdk --mtype immutable",
                      f"--port 0 --device 1 --type hdd --medium {HOME}/exchange.vmdk",
                      f"--port 1 --device 0 --type dvddrive --medium {HOME}/boot.iso"):
            self.manage("storageattach", NAME, "--storagectl", "ide", *place.split())
        for key, value in WINDOW_SETTINGS.items():
            self.manage("setextradata", NAME, key, value)

    def freeze(self, snapshot: Path) -> None:
        self.save()
        shutil.copytree(self.sandbox.home, snapshot, dirs_exist_ok=True,
                        ignore=shutil.ignore_patterns("agent", "serial", "exchange", "Xvfb_*",
                                                      "Logs", ".cache"))

    def thaw(self, snapshot: Path, share: Path | None) -> None:
        if share:
            raise LabError("a VirtualBox machine cannot share a folder")
        self._open_sandbox()
        shutil.copytree(snapshot, self.sandbox.home, dirs_exist_ok=True)

    def resume(self) -> None:
        self._process = self.sandbox.start("VirtualBoxVM", "--startvm", NAME, "--driverless")
        wait_until(self._has_started, "VirtualBox to start", timeout=300)

    def save(self) -> None:
        """Ends VirtualBox, leaving a saved state for resume()."""
        self._relay.expects_return = True
        self.manage("controlvm", NAME, "savestate")
        try:
            self._process.wait(120)
        except subprocess.TimeoutExpired as error:
            raise LabError("VirtualBox did not end after saving its state") from error
        self._earlier_log += self._current_log()
        self._log_file.unlink()

    def stop(self) -> None:
        if not self._running:
            return
        self._running = False
        (self.logs / "VBox.log").write_text(self.log())
        if (console := self.sandbox.home / "console.log").exists():
            shutil.copy(console, self.logs)
        self._relay.close()
        self.sandbox.close()

    def channel(self, name: str) -> Channel:
        return Channel(name, self.sandbox.home / "agent", self.logs / f"{name}.log")

    def exchange(self) -> Path:
        return self.sandbox.home / "exchange"

    def manage(self, *arguments: str) -> str:
        return self.sandbox.run("VBoxManage", *arguments)

    def log(self) -> str:
        """VirtualBox's own."""
        return self._earlier_log + self._current_log()

    @property
    def _log_file(self) -> Path:
        return self.sandbox.home / NAME / "Logs/VBox.log"

    def _current_log(self) -> str:
        return self._log_file.read_text(errors="replace") if self._log_file.exists() else ""

    def _has_started(self) -> bool:
        log = self._current_log()
        if self._process.poll() is not None or re.search("Power up failed|GURU_MEDITATION", log):
            raise LabError(f"VirtualBox did not start; see {self.logs}\n{log[-2000:]}")
        return "Machine state changed to 'Running'" in log

    def _open_sandbox(self) -> None:
        self.logs.mkdir(parents=True, exist_ok=True)
        self.sandbox = Sandbox(self.logs / "windows.log")
        self._relay = Relay(self.sandbox.home / "agent", self.sandbox.home / "serial")
        self._earlier_log = ""
        self._running = True
        with open(self.exchange(), "wb") as disk:
            disk.truncate(EXCHANGE_BYTES)

    def _make_boot_disc(self) -> None:
        disc = self.sandbox.home / "disc"
        disc.mkdir()
        shutil.copy(self._kernel, disc / "linux")
        shutil.copy(self._initramfs, disc / "initrd")
        shutil.copy("/usr/lib/ISOLINUX/isolinux.bin", disc)
        shutil.copy("/usr/lib/syslinux/modules/bios/ldlinux.c32", disc)
        (disc / "isolinux.cfg").write_text(f"default linux initrd=initrd {KERNEL_OPTIONS}\n")
        call(["xorriso", "-as", "mkisofs", "-quiet", "-o", self.sandbox.home / "boot.iso",
              "-b", "isolinux.bin", "-no-emul-boot", "-boot-load-size", "4", "-boot-info-table",
              disc])
        shutil.rmtree(disc)
