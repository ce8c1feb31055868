# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Real Xen under QEMU: dom0, its backend and its guests."""

import contextlib
import json
import re
import shlex
import signal
import threading
import unittest
from collections.abc import Sequence
from pathlib import Path

from .agent import BOOT_TIMEOUT, AgentMachine, Process
from .build import pack_products
from .desktop import warm_up
from .host import LabError, progress, source_of
from .kernel import find_kernel
from .machine import MachineDied, wait_until
from .pictures import Pixels, read_png
from .qemu import KERNEL_OPTIONS, Qemu
from .root import lab_root
from .session import Session, log_directory
from .setup import Setup
from .xen_boards import board_for

MAX_GUESTS = 4

# Whenever any of QEMU's processors restores its x87 state, it rewrites, without a lock, the word in
# which processor 0 notes that nested paging is on. A guest that runs there dies of a triple fault.
GUEST_PROCESSORS = "1-2"

# Prints the id of each domain that has shut down, other than to be saved.
WATCH_FOR_SHUTDOWNS = r"""xenstore-watch @releaseDomain | while read -r _; do
    xl list | sed -n 's/.* \([0-9]\+\) \+[0-9]\+ \+[0-9]\+ \+...s[^s]. .*/\1/p'
done"""

START_PROCESSORS = "for cpu in /sys/devices/system/cpu/cpu[1-9]*; do echo 1 >$cpu/online; done"

# A timer interrupt takes a nested guest milliseconds. Where no timing is tested, one in 20 will do.
COARSE_TIMERS = "xen_timer_slop=20000000"

# Disks that kept their grants between requests would blur the count of everyone else's.
GUEST_OPTIONS = ("xen_blkfront.feature_persistent=0 xen_scrub_pages=0 "
                 "disk=/dev/xvda exchange=/dev/xvdb port=/dev/hvc0")


class Guest(AgentMachine):
    def __init__(self, xen: "Xen", name: str, slot: int) -> None:
        super().__init__(name)
        self.xen = xen
        self.slot = slot
        self.domid = 0
        self.idle_grants = 0

    def xl(self, subcommand: str, arguments: str = "") -> str:
        """Runs `xl SUBCOMMAND THIS-GUEST ARGUMENTS` in dom0."""
        return self.xen.dom0.output(f"xl {subcommand} {self.domid} {arguments}", BOOT_TIMEOUT)

    def screenshot(self, options: str = "") -> Pixels:
        self.xen.dom0.run(f"transom screenshot {options} {self.domid} /tmp/screenshot.png")
        return read_png(self.xen.dom0.read("/tmp/screenshot.png"))

    def grants(self) -> int:
        """How many grant references the guest's kernel has handed out, beyond those at boot."""
        size, free = self.channel.request("peek", names=["gnttab_size", "gnttab_free_count"])
        return int(size - free - self.idle_grants)

    def save(self) -> None:
        if not self.xen.board.can_save:
            raise unittest.SkipTest("Xen cannot save a guest on this processor")
        self.kernel_log()
        self.xl("save", f"/tmp/saved{self.slot}")

    def restore(self) -> None:
        saved = f"/tmp/saved{self.slot}"
        self.xen.dom0.run(f"xl restore -e {saved} && rm {saved}", BOOT_TIMEOUT)
        self.attach_console()

    def destroy(self) -> None:
        """Ends the guest, and fails if its kernel has logged a problem."""
        found = self.problems()
        self.xen.guests.remove(self)
        self.xen.dom0.run(f"xl destroy {self.domid}", check=False)
        self.channel.close()
        if found:
            raise LabError("\n".join(found))

    def __enter__(self) -> "Guest":
        return self

    def __exit__(self, *_: object) -> None:
        if self in self.xen.guests:
            self.destroy()

    def attach_console(self) -> None:
        """Joins the guest's console to its serial port of the emulator."""
        port = f"/dev/vport0p{self.slot + 1}"
        self.domid = int(self.xen.dom0.output(f"xl domid {shlex.quote(self.name)}"))
        self.xen.dom0.run(f"""
            kill $(cat /run/relay{self.slot}) 2>/dev/null
            until tty=$(xenstore-read /local/domain/{self.domid}/console/tty); do sleep 0.1; done
            until : <>{port}; do sleep 0.1; done
            socat {port},ignoreeof "$tty,rawer" >/dev/null 2>&1 &
            echo $! >/run/relay{self.slot}""")

    def open_transactions(self) -> int:
        quotas = self.xen.dom0.output(f"xenstore-control quota {self.domid}")
        return int(re.findall(r"^transactions *: *(\d+)", quotas, re.MULTILINE)[0])

    def leaked_grants(self, timeout: float = 30) -> list[str]:
        """Finds grants that have outlived the last display, camera and keyboard."""
        try:
            if all(name.startswith(("vbd", "console"))
                   for name in self.listdir("/sys/bus/xen/devices")):
                wait_until(lambda: self.grants() <= 0, timeout=timeout)
        except TimeoutError:
            return [f"{self.name} leaked {self.grants()} grants"]
        return []

    def problems(self) -> list[str]:
        try:
            return super().problems() or self.leaked_grants()
        except MachineDied as death:
            return [str(death)]


class Xen(Session):
    """Use as `with Xen() as xen:`. It comes with one PVH guest, which has no display yet."""

    name = "xen"
    emulator: Qemu
    guest_class = Guest

    def __init__(self, setup: Setup = Setup()) -> None:
        self.setup = setup
        self.kernel = find_kernel(setup.kernel)
        self.board = board_for(self.kernel)
        self.dom0 = AgentMachine("dom0")
        self.guest = self.guest_class(self, "guest", 1)
        self.guests: list[Guest] = []
        self.backend: Process | None = None
        self.emulator = Qemu([*self.board.qemu, "-smp", "3", *self._more_devices()], 6144,
                             self._build(), 1 + MAX_GUESTS, log_directory(self.name))

    def start_backend(self, arguments: str = "") -> Process:
        """Makes sure that the backend is running, with these arguments."""
        command = f"{self.setup.backend or 'transom serve'} {arguments}".strip()
        if not (self.backend and self.backend.running and self.backend.command == command):
            self.stop_backend()
            self.backend = self.dom0.start(command)
        return self.backend

    def stop_backend(self, number: int = signal.SIGTERM) -> None:
        if self.backend:
            self.backend.kill(number)
            self._keep_backend_log()

    def boot_guest(self, name: str, type: str = "pvh", config: Sequence[str] = (),
                   megabytes: int = 512, vcpus: int = 1, command_line: str = "",
                   stock: bool | None = None) -> Guest:
        """Boots another guest. `config` has more lines for xl, such as vdispl= and vkb=."""
        if type not in self.board.guest_options:
            raise unittest.SkipTest(f"Xen has no {type} guests on this processor")
        if type == "pv" and self.kernel.has_kasan:
            raise unittest.SkipTest("a kernel with KASAN cannot be a paravirtual guest")
        free = set(range(2, MAX_GUESTS + 1)) - {guest.slot for guest in self.guests}
        if not free:
            raise LabError(f"the lab has room for {MAX_GUESTS} guests")
        guest = Guest(self, name, min(free))
        self._connect_guest(guest)
        try:
            with progress(f"booting a {type} guest"):
                self._create(guest, type, config, megabytes, vcpus, command_line)
                guest.unpack(self._guest_products)
                guest.use_drivers(self.setup.stock if stock is None else stock)
                guest.idle_grants = guest.grants()
                guest.start_udev()
        except BaseException:
            self.guests.remove(guest)
            guest.channel.close()
            self.dom0.run(f"xl destroy {shlex.quote(name)}", check=False)
            raise
        return guest

    def problems(self) -> list[str]:
        return [problem for machine in (self.dom0, *self.guests) for problem in machine.problems()]

    def __exit__(self, failure: object = None, *_: object) -> None:
        self._keep_backend_log()
        super().__exit__(failure)

    def _build(self) -> Path:
        """Builds what will be installed, and returns the root image."""
        self._guest_products = pack_products(self.setup.parts, self.kernel)
        self._dom0_products = pack_products(self.setup.parts, self.board.dom0, for_dom0=True)
        return (self.kernel.userland or lab_root()).image()

    def _more_devices(self) -> list[str]:
        """Further arguments for QEMU."""
        return []

    def _watch_for_shutdowns(self) -> Process:
        def report(watcher: Process) -> None:
            with contextlib.suppress(MachineDied):
                while domids := watcher.read(timeout=None).split():
                    for guest in self.guests:
                        if guest.domid in map(int, domids):
                            guest.channel.declare_dead("Xen says that it has shut down")

        watcher = self.dom0.start(WATCH_FOR_SHUTDOWNS)
        threading.Thread(target=report, args=[watcher], daemon=True).start()
        return watcher

    def _keep_backend_log(self) -> None:
        if self.backend:
            with open(self.emulator.logs / "backend.log", "a") as log:
                log.write(self.backend.log)
        self.backend = None

    def _create(self, guest: Guest, type: str, config: Sequence[str], megabytes: int, vcpus: int,
                command_line: str) -> None:
        # QEMU would offer an HVM guest's first four disks over IDE too, which cannot be read-only.
        root, exchange = ("xvde", "xvdf") if type == "hvm" else ("xvda", "xvdb")
        disk = "format=raw,backendtype=phy,script=/lab/block"
        settings = {
            "name": guest.name, "type": type, "memory": megabytes, "vcpus": vcpus,
            "cpus": GUEST_PROCESSORS,
            "kernel": "/lab/vmlinuz" if type == "hvm" else "/lab/vmlinux",
            "ramdisk": "/lab/initramfs",
            "cmdline": f"{KERNEL_OPTIONS} {self.board.guest_options[type]} {GUEST_OPTIONS} "
                       f"disk=/dev/{root} exchange=/dev/{exchange} "
                       f"{self.kernel.command_line} {command_line}",
            "disk": [f"{disk},vdev={root},access=r,target=/dev/vda",
                     f"{disk},vdev={exchange},access=w,target=/dev/vd{'bcdef'[guest.slot]}"],
            **({"vga": "none", "vnc": 0} if type == "hvm" else {})}
        lines = [f"{key} = {json.dumps(value, ensure_ascii=False)}"
                 for key, value in settings.items()]
        self.dom0.write(f"/tmp/guest{guest.slot}.cfg", "\n".join([*lines, *config, ""]))
        self.dom0.run(f"xl create -e /tmp/guest{guest.slot}.cfg", BOOT_TIMEOUT)
        guest.attach_console()
        guest.await_boot()
        if vcpus > 1:
            guest.run(START_PROCESSORS, BOOT_TIMEOUT)

    def _connect_guest(self, guest: Guest) -> None:
        guest.connect(self.emulator.channel(guest.slot, f"guest{guest.slot}"),
                      self.emulator.exchange(guest.slot))
        self.guests.append(guest)

    def _connect(self) -> None:
        self._keep_backend_log()
        self.guests.clear()
        self.guest.slot = 1
        self.dom0.connect(self.emulator.channel(0, "dom0"), self.emulator.exchange(0))
        self._connect_guest(self.guest)

    def _snapshot_inputs(self) -> list[object]:
        return [*super()._snapshot_inputs(), self.board.guest_options, GUEST_OPTIONS,
                GUEST_PROCESSORS, source_of(self._create), self.kernel.command_line,
                *map(str, self.board.guest_files.values())]

    def _prepare_snapshot(self) -> None:
        self.dom0.await_boot()
        self.dom0.run("""set -e
            modprobe -a xenfs xen-evtchn xen-gntdev xen-gntalloc xen-privcmd xen-blkback
            mount -t xenfs xenfs /proc/xen
            mkdir -p /run/lock /run/xen /run/xenstored /var/lib/xen /var/log/xen
            ln -s /usr/lib/xen-4.20/bin/xl /usr/local/sbin/
            echo 'autoballoon = "off"' >>/etc/xen/xl.conf
            xenstored
            xen-init-dom0
            xenconsoled""")
        for name, file in self.board.guest_files.items():
            self.dom0.write(f"/lab/{name}", file.read_bytes())
        self._create(self.guest, "pvh", [], 1024, 2, "")
        self.guest.start_udev()
        warm_up(self.guest)
        self.guest.idle_grants = self.guest.grants()

    def _quiesce(self) -> None:
        """QEMU cannot thaw a processor that was running a guest."""
        self.guest.xl("pause")

    def _install(self) -> None:
        self.dom0.run("xl unpause guest; echo 65536 >/sys/module/xen_gntalloc/parameters/limit")
        self._watch_for_shutdowns()
        self.dom0.unpack(self._dom0_products)
        self.guest.domid = 1
        self.guest.unpack(self._guest_products)
        self.guest.use_drivers(self.setup.stock)
        self.guest.idle_grants += self.guest.grants()
        if self.setup.share:
            self.dom0.mount_share()
