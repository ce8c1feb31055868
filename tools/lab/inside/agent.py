# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Process 1 of a machine: serves the host's requests, a line of JSON each, on a serial port.

Large files pass through a raw disk that the host can read and write too.
"""

import base64
import json
import mmap
import os
import select
import signal
import struct
import sys
import tty
from collections.abc import Callable
from typing import Any

Message = dict[str, Any]

SECTOR = 4096
CHUNK = 1 << 20
PLAIN_CHARACTERS = frozenset("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
                             "0123456789 ./:,=@+-_")


def words_of(command: str) -> list[str]:
    """Starting bash takes an emulator longer than most commands do, so plain ones skip it."""
    words = command.removeprefix("exec ").split()
    if words and PLAIN_CHARACTERS.issuperset(command):
        places = (os.path.join(directory, words[0]) for directory in os.get_exec_path())
        if any(os.path.isfile(place) and os.access(place, os.X_OK) for place in places):
            return words
    return ["/bin/bash", "-c", command]


class Agent:
    def __init__(self, port: str, exchange: str) -> None:
        self.port = os.open(port, os.O_RDWR | os.O_NOCTTY)
        if os.isatty(self.port):
            tty.setraw(self.port)
        self.exchange = os.open(exchange, os.O_RDWR | os.O_DIRECT)
        self.buffer = memoryview(mmap.mmap(-1, CHUNK))
        self.kmsg = os.open("/dev/kmsg", os.O_RDONLY | os.O_NONBLOCK)
        self.received = b""
        self.pipes: dict[int, list[int]] = {}  # stdin, stdout and stderr, by process id
        self.unwritten: dict[int, list[bytes]] = {}  # by descriptor; an empty item closes it
        self.streams: dict[int, tuple[int, str]] = {}
        self.symbols: dict[str, int] = {}

        self.child_signals, wake = os.pipe2(os.O_NONBLOCK | os.O_CLOEXEC)
        signal.set_wakeup_fd(wake)
        signal.signal(signal.SIGCHLD, lambda *_: None)

    def serve(self) -> None:
        self.send({"event": "hello"})
        handlers: dict[int, Callable[[], None]] = {
            self.port: self.receive, self.kmsg: self.forward_log, self.child_signals: self.reap}
        while True:
            readable, writable, _ = select.select(
                [*self.streams, *handlers], [fd for fd, data in self.unwritten.items() if data], [])
            for fd in writable:
                self.feed(fd)
            for fd in readable:
                if fd in handlers:
                    handlers[fd]()
                else:
                    self.forward_output(fd)

    def send(self, message: Message) -> None:
        data = b"@" + json.dumps(message).encode() + b"\n"
        while data:
            data = data[os.write(self.port, data):]

    def receive(self) -> None:
        *lines, self.received = (self.received + os.read(self.port, 65536)).split(b"\n")
        for line in lines:
            try:
                request = json.loads(line)
            except ValueError:
                continue  # The terminal echoed something before it was made raw.
            reply = {"id": request.pop("id")}
            try:
                reply["value"] = getattr(self, "do_" + request.pop("do"))(**request)
            except (OSError, KeyError, ValueError) as error:
                reply["error"] = str(error)
            self.send(reply)

    def forward_log(self) -> None:
        lines = []
        while True:
            try:
                header, _, text = os.read(self.kmsg, 8192).decode().partition(";")
            except BrokenPipeError:
                continue
            except BlockingIOError:
                break
            lines.append(f"[{int(header.split(',')[2]) / 1e6:9.3f}] {text.splitlines()[0]}")
        if lines:
            self.send({"event": "log", "lines": lines})

    def forward_output(self, fd: int) -> None:
        try:
            data = os.read(fd, 65536)
        except BlockingIOError:
            return
        pid, stream = self.streams[fd]
        if data:
            self.send({"event": stream, "pid": pid, "data": base64.b64encode(data).decode()})
        else:
            del self.streams[fd]
            os.close(fd)

    def feed(self, fd: int) -> None:
        data = self.unwritten[fd].pop(0)
        try:
            if rest := data[os.write(fd, data):]:
                self.unwritten[fd].insert(0, rest)
        except BrokenPipeError:
            pass
        if not data:
            del self.unwritten[fd]
            os.close(fd)

    def reap(self) -> None:
        os.read(self.child_signals, 4096)
        while True:
            try:
                pid, status = os.waitpid(-1, os.WNOHANG)
            except ChildProcessError:
                return
            if pid == 0:
                return
            if pid not in self.pipes:
                continue
            for fd, (owner, _) in list(self.streams.items()):
                if owner == pid:
                    self.forward_output(fd)
            for stdin in self.pipes.pop(pid):
                self.unwritten[stdin] = [b""]
            self.send({"event": "exit", "pid": pid, "status": os.waitstatus_to_exitcode(status)})

    def do_spawn(self, command: str, input: str | None) -> int:
        (child_in, stdin), (stdout, child_out), (stderr, child_err) = (os.pipe() for _ in range(3))
        ends = [child_in, child_out, child_err]
        pid = os.posix_spawnp(
            (words := words_of(command))[0], words, os.environ, setsid=True,
            setsigdef=[signal.SIGPIPE, signal.SIGXFSZ],
            file_actions=[(os.POSIX_SPAWN_DUP2, fd, number) for number, fd in enumerate(ends)])
        for fd in ends:
            os.close(fd)
        for fd in stdin, stdout, stderr:
            os.set_blocking(fd, False)
        self.pipes[pid] = [stdin]
        self.unwritten[stdin] = []
        self.streams.update({stdout: (pid, "stdout"), stderr: (pid, "stderr")})
        if input:
            self.do_input(pid, input)
        if input is not None:
            self.do_input(pid, "")
        return pid

    def do_input(self, pid: int, data: str) -> None:
        for stdin in self.pipes.get(pid, []):
            self.unwritten[stdin].append(base64.b64decode(data))
            if not data:
                self.pipes[pid] = []

    def do_signal(self, pid: int, number: int) -> None:
        if pid in self.pipes:
            os.killpg(pid, number)

    def do_sync(self) -> None:
        self.forward_log()

    def do_list(self, path: str) -> list[str]:
        return sorted(os.listdir(path))

    def do_store(self, path: str, size: int) -> None:
        """Copies the start of the exchange disk to a file."""
        with open(path, "wb") as file:
            for offset in range(0, size, CHUNK):
                length = min(CHUNK, size - offset)
                os.preadv(self.exchange, [self.buffer[:length + -length % SECTOR]], offset)
                file.write(self.buffer[:length])

    def do_load(self, path: str) -> int:
        """Copies a file to the exchange disk, and returns its size."""
        size = 0
        with open(path, "rb") as file:
            while length := file.readinto(self.buffer):
                os.pwritev(self.exchange, [self.buffer[:length + -length % SECTOR]], size)
                size += length
        return size

    def do_peek(self, names: list[str]) -> list[int]:
        """Reads 32-bit variables of the kernel."""
        if not self.symbols.keys() >= set(names):
            with open("/proc/kallsyms") as file:
                table = file.read()
            for name in names:
                end = table.index(f" {name}\n")
                self.symbols[name] = int(table[end - 18:end - 2], 16)
        with open("/proc/kcore", "rb", buffering=0) as core:
            header = core.read(4096)
            count, = struct.unpack_from("<H", header, 56)
            segments = list(struct.iter_unpack("<8xQQ8xQ16x", header[64:64 + 56 * count]))
            # On arm64 two segments hold the kernel's own data.
            places = [next(offset + address - start for offset, start, size in segments
                           if start <= address < start + size)
                      for address in (self.symbols[name] for name in names)]
            return [int.from_bytes(os.pread(core.fileno(), 4, place), "little") for place in places]


if __name__ == "__main__":
    Agent(*sys.argv[1:]).serve()
