# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A machine that is driven through the lab's agent, and its processes."""

import base64
import contextlib
import re
import shlex
import signal
import subprocess
import threading
from collections.abc import Iterator
from pathlib import Path

from .channel import Channel
from .host import LabError
from .machine import DEFAULT_TIMEOUT, Machine, MachineDied, Result

BOOT_TIMEOUT = 600.0


class Process:
    """A shell command in the background, in a process group of its own."""

    def __init__(self, channel: Channel, command: str, input: bytes | None = None) -> None:
        self.command = command
        self.pid: int = channel.request(
            "spawn", command=command,
            input=None if input is None else base64.b64encode(input).decode())
        self._channel = channel
        self._output = channel.outputs[self.pid]
        self._consumed = 0

    def __enter__(self) -> "Process":
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()

    @property
    def stdout(self) -> str:
        return self._output.stdout.decode(errors="replace")

    @property
    def stderr(self) -> str:
        return self._output.stderr.decode(errors="replace")

    @property
    def log(self) -> str:
        return self.stdout + self.stderr

    @property
    def running(self) -> bool:
        return self._output.status is None and not self._channel.death

    def write(self, data: bytes | str) -> None:
        if data := data.encode() if isinstance(data, str) else data:
            self._channel.request("input", pid=self.pid, data=base64.b64encode(data).decode())

    def close_input(self) -> None:
        self._channel.request("input", pid=self.pid, data="")

    def read(self, timeout: float | None = DEFAULT_TIMEOUT) -> bytes:
        """Waits for more of standard output; empty once the process has ended."""
        self._channel.wait(
            lambda: len(self._output.stdout) > self._consumed or not self.running, timeout)
        data = bytes(self._output.stdout[self._consumed:])
        self._consumed += len(data)
        return data

    def consume(self) -> bytes:
        """As read(), without a time limit, and keeps nothing: for a stream that has no end."""
        data = self.read(timeout=None)
        del self._output.stdout[:self._consumed]
        self._consumed = 0
        return data

    def readline(self, timeout: float = DEFAULT_TIMEOUT) -> str:
        def end() -> int:
            return self._output.stdout.find(b"\n", self._consumed) + 1

        self._channel.wait(lambda: end() or self._output.status is not None, timeout)
        if not end():
            raise self._wait_error("another line", timeout)
        start, self._consumed = self._consumed, end()
        return self._output.stdout[start:self._consumed - 1].decode(errors="replace")

    def ask(self, line: str, timeout: float = DEFAULT_TIMEOUT) -> str:
        self.write(line + "\n")
        return self.readline(timeout)

    def expect(self, pattern: str, timeout: float = DEFAULT_TIMEOUT) -> re.Match[str]:
        """Waits until a regular expression matches anywhere in either stream."""
        def search() -> re.Match[str] | None:
            return re.search(pattern, self.log, re.MULTILINE)

        self._channel.wait(lambda: search() or self._output.status is not None, timeout)
        if match := search():
            return match
        raise self._wait_error(repr(pattern), timeout)

    def wait(self, timeout: float = DEFAULT_TIMEOUT) -> Result:
        self._channel.wait(lambda: self._output.status is not None, timeout)
        if self._output.status is None:
            raise self._wait_error("its end", timeout)
        return Result(self._output.status, self.stdout, self.stderr)

    def signal(self, number: int) -> None:
        self._channel.request("signal", pid=self.pid, number=int(number))

    def kill(self, number: int = 9, timeout: float = DEFAULT_TIMEOUT) -> None:
        """Signals the process and waits for its end. Does nothing if it is gone already."""
        if self.running:
            self.signal(number)
            self.wait(timeout)

    def _wait_error(self, awaited: str, timeout: float) -> Exception:
        subject = f"{self._channel.name}: `{self.command}`"
        printed = f"{self.stdout[-4000:]}{self.stderr[-4000:]}"
        if self._output.status is None:
            return TimeoutError(f"{subject}: waited {timeout:.0f} s for {awaited}\n{printed}")
        return LabError(f"{subject} ended with status {self._output.status} before {awaited}\n"
                        f"{printed}")


class AgentMachine(Machine):
    channel: Channel

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._exchanging = threading.Lock()

    def connect(self, channel: Channel, exchange: Path) -> None:
        self.channel = channel
        self._exchange = exchange
        self._lines_checked = 0

    def await_boot(self) -> None:
        if not self.channel.wait(lambda: self.channel.agent_started, BOOT_TIMEOUT):
            raise MachineDied(f"{self.name} did not boot in {BOOT_TIMEOUT:.0f} s")

    def start(self, command: str) -> Process:
        return Process(self.channel, command)

    def execute(self, command: str, timeout: float, input: bytes) -> Result:
        process = Process(self.channel, command, input)
        try:
            return process.wait(timeout)
        except TimeoutError:
            process.signal(signal.SIGKILL)
            raise
        finally:
            self.channel.outputs.pop(process.pid, None)

    def write(self, path: str, contents: bytes | str) -> None:
        with self._exchanging:
            with open(self._exchange, "r+b") as disk:
                size = disk.write(contents.encode() if isinstance(contents, str) else contents)
            self.channel.request("store", path=path, size=size)

    def read(self, path: str) -> bytes:
        with self._exchanging, open(self._exchange, "rb") as disk:
            return disk.read(self.channel.request("load", path=path))

    def put(self, source: Path | str, path: str) -> None:
        self.write(path, Path(source).read_bytes())
        if Path(source).stat().st_mode & 0o100:
            self.run(f"chmod +x {shlex.quote(path)}")

    def get(self, path: str, destination: Path | str) -> None:
        Path(destination).parent.mkdir(parents=True, exist_ok=True)
        Path(destination).write_bytes(self.read(path))

    def listdir(self, path: str) -> list[str]:
        return list(self.channel.request("list", path=path))

    def kernel_log(self) -> list[str]:
        if not self.channel.death:
            self.channel.request("sync")
        return list(self.channel.kernel_log)

    def problems(self) -> list[str]:
        try:
            found = super().problems()
        except MachineDied:
            found = super().problems()
        return found + ([f"{self.name} died: {self.channel.death}"] if self.channel.death else [])

    def unpack(self, archive: bytes) -> None:
        self.write("/tmp/products.tar", archive)
        self.run("tar -xmf /tmp/products.tar -C / --keep-directory-symlink && rm /tmp/products.tar")

    def use_drivers(self, stock: bool) -> None:
        """Chooses whose modules modprobe and udev load from now on."""
        self.run(f"ln -sf /lab/{'stock' if stock else 'ours'}/* /usr/lib/modules/ && "
                 "if [ -e /run/udev/control ]; then udevadm control --reload; fi")

    def start_udev(self) -> None:
        self.run("/usr/lib/systemd/systemd-udevd --daemon --resolve-names=never 2>/dev/null && "
                 "udevadm trigger --action=add -s xen -s drm -s input && udevadm settle")

    def mount_share(self) -> None:
        self.run("modprobe -a 9pnet_virtio 9p && "
                 "mount -t 9p -o trans=virtio,version=9p2000.L share /share")

    @contextlib.contextmanager
    def copy_of_share(self, folder: Path) -> Iterator[None]:
        """For a machine that cannot mount it. What is written there comes back at the end."""
        self.unpack(subprocess.check_output(
            ["tar", "-cC", folder, "--transform=s,^\\.,share,S", "."]))
        self.run("touch /tmp/share-copied")
        try:
            yield
        finally:
            self.run("cd /share && find . ! -type d -newer /tmp/share-copied -print0 | "
                     "tar -cf /tmp/share.tar --null -T -")
            subprocess.run(["tar", "-xmC", folder, "--no-same-owner"], check=True,
                           input=self.read("/tmp/share.tar"))
