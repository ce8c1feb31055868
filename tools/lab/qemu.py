# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""One QEMU process, which can be frozen into a snapshot and started from it.

A snapshot keeps the machine's memory as a file. Starting from it maps that file privately, so it
takes no time and never changes the snapshot.
"""

import contextlib
import json
import shutil
import socket
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .channel import Channel
from .host import LabError, call, source_of
from .machine import wait_until
from .pictures import Pixels, read_png

EXCHANGE_BYTES = 1 << 30

# The limits on stalls are long because the host may stop an emulated processor at any time.
# QEMU 7.2 can leave an address in EFLAGS after cmpxchg16b, which the kernel's allocator would use.
KERNEL_OPTIONS = ("quiet mitigations=off panic=-1 no_timer_check cryptomgr.notests audit=0 "
                  "watchdog_thresh=60 rcupdate.rcu_cpu_stall_timeout=240 log_buf_len=1M "
                  "printk.devkmsg=on init_on_alloc=0 norandmaps clearcpuid=cx16")
VIRTIO_DEVICES = "disk=/dev/vda exchange=/dev/vdb port=/dev/vport0p1"


def _escaped(path: Path) -> str:
    return str(path).replace(",", ",,")


class Qemu:
    """Each slot is a serial port and an exchange disk, for one agent."""

    def __init__(self, command: Sequence[str], megabytes: int, image: Path, slots: int,
                 logs: Path) -> None:
        self._command = list(command)
        self._megabytes = megabytes
        self._image = image
        self._slots = slots
        self.logs = logs

    @property
    def identity(self) -> list[object]:
        return [self._command, self._megabytes, str(self._image), self._slots,
                source_of(self._arguments), call([self._command[0], "--version"])]

    def boot(self, snapshot: Path) -> None:
        self._launch(snapshot, True, None)

    def freeze(self, snapshot: Path) -> None:
        self._monitor("stop")
        self._migrate("migrate", f"exec:cat >'{snapshot}/devices'")

    def thaw(self, snapshot: Path, share: Path | None) -> None:
        self._launch(snapshot, False, share)
        self._migrate("migrate-incoming", f"exec:cat '{snapshot}/devices'")

    def resume(self) -> None:
        self._monitor("cont")

    def channel(self, slot: int, name: str) -> Channel:
        return Channel(name, self._scratch / f"port{slot}", self.logs / f"{name}.log")

    def exchange(self, slot: int) -> Path:
        return self._scratch / f"exchange{slot}"

    def screen(self) -> Pixels:
        """What its graphics card shows."""
        self._monitor("screendump", filename=str(self._scratch / "screen.png"), format="png")
        return read_png(self._scratch / "screen.png")

    def stop(self) -> None:
        if hasattr(self, "_process"):
            self._process.kill()
            self._process.wait()
            shutil.rmtree(self._scratch, ignore_errors=True)

    def _arguments(self, snapshot: Path, fresh: bool, share: Path) -> list[str]:
        scratch = self._scratch
        command = [
            *self._command, "-accel", "tcg,thread=multi",
            "-nodefaults", "-nic", "none", "-display", "none", "-no-reboot", "-S",
            "-m", str(self._megabytes), "-machine", "memory-backend=memory", "-object",
            f"memory-backend-file,id=memory,size={self._megabytes}M,"
            f"mem-path={_escaped(snapshot)}/memory,share={'on' if fresh else 'off'}",
            "-chardev", f"file,id=console,append=on,path={_escaped(self.logs)}/console.log",
            "-serial", "chardev:console", "-qmp", f"unix:{scratch}/monitor,server=on,wait=off",
            "-device", "virtio-serial-pci,max_ports=8",
            "-drive", f"file={_escaped(self._image)},format=raw,if=none,id=root,readonly=on",
            "-device", "virtio-blk-pci,drive=root", *([] if fresh else ["-incoming", "defer"])]
        for slot in range(self._slots):
            command += [
                "-chardev", f"socket,id=port{slot},path={scratch}/port{slot},server=on,wait=off",
                "-device", f"virtserialport,chardev=port{slot},nr={slot + 1}",
                "-drive", f"file={self.exchange(slot)},format=raw,if=none,id=x{slot},cache=unsafe",
                "-device", f"virtio-blk-pci,drive=x{slot}"]
        return command + ["-fsdev", f"local,id=share,path={_escaped(share)},"
                          "security_model=none,multidevs=remap",
                          "-device", "virtio-9p-pci,fsdev=share,mount_tag=share"]

    def _launch(self, snapshot: Path, fresh: bool, share: Path | None) -> None:
        self._scratch = scratch = Path(tempfile.mkdtemp(prefix="transom-lab."))
        self.logs.mkdir(parents=True, exist_ok=True)
        (scratch / "empty").mkdir()
        for slot in range(self._slots):
            with open(self.exchange(slot), "wb") as disk:
                disk.truncate(EXCHANGE_BYTES)
        # A session of its own lets it outweigh whatever is compiling. Emulated processors spin
        # while they wait for each other, so one that is preempted wastes the time of all.
        # Much of its time goes to finding translated code, which is quicker in huge pages.
        with open(self.logs / "qemu.log", "w") as log:
            self._process = subprocess.Popen(
                ["setpriv", "--pdeathsig", "KILL", "env", "GLIBC_TUNABLES=glibc.malloc.hugetlb=1",
                 *self._arguments(snapshot, fresh, share or scratch / "empty")],
                stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True)
        with contextlib.suppress(OSError):
            Path(f"/proc/{self._process.pid}/autogroup").write_text("-15")
        with socket.socket(socket.AF_UNIX) as monitor:
            wait_until(lambda: self._check_running()
                       and monitor.connect_ex(str(scratch / "monitor")) == 0,
                       "QEMU to start", interval=0.02)
            monitor.settimeout(300)
            self._monitor_file = monitor.makefile("rw")
        self._monitor("qmp_capabilities")

    def _check_running(self) -> bool:
        if self._process.poll() is not None:
            raise LabError(f"QEMU has ended: {(self.logs / 'qemu.log').read_text()}")
        return True

    def _monitor(self, command: str, **arguments: object) -> Any:
        print(json.dumps({"execute": command, "arguments": arguments}), file=self._monitor_file,
              flush=True)
        try:
            for reply in map(json.loads, self._monitor_file):
                if "error" in reply:
                    raise LabError(f"QEMU refused {command}: {reply['error']['desc']}")
                if "return" in reply:
                    return reply["return"]
        except ConnectionError:
            pass
        self._process.wait()
        self._check_running()

    def _migrate(self, command: str, uri: str) -> None:
        def finished() -> bool:
            state = self._monitor("query-migrate")
            if state.get("status") == "failed":
                raise LabError(f"QEMU's snapshot failed: {state.get('error-desc')}")
            return bool(state.get("status") == "completed")

        self._monitor("migrate-set-capabilities",
                      capabilities=[{"capability": "x-ignore-shared", "state": True}])
        self._monitor(command, uri=uri)
        wait_until(finished, "QEMU's snapshot", interval=0.02)
