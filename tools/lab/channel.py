# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The host's end of the connection to inside/agent.py."""

import base64
import collections
import dataclasses
import itertools
import json
import socket
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .host import LabError
from .machine import DEFAULT_TIMEOUT, MachineDied


@dataclasses.dataclass
class Output:
    stdout: bytearray = dataclasses.field(default_factory=bytearray)
    stderr: bytearray = dataclasses.field(default_factory=bytearray)
    status: int | None = None


class Channel:
    def __init__(self, name: str, address: Path, log: Path) -> None:
        self.name = name
        self.agent_started = False
        self.death = ""
        self.kernel_log: list[str] = []
        self.outputs: dict[int, Output] = collections.defaultdict(Output)
        self._log = log
        self._replies: dict[int, dict[str, Any]] = {}
        self._ids = itertools.count()
        self._changed = threading.Condition()
        self._sending = threading.Lock()
        self._socket = socket.socket(socket.AF_UNIX)
        self._socket.connect(str(address))
        threading.Thread(target=self._listen, daemon=True).start()

    def request(self, do: str, timeout: float = DEFAULT_TIMEOUT, **arguments: object) -> Any:
        number = next(self._ids)
        try:
            with self._sending:
                self._socket.sendall(json.dumps({"id": number, "do": do, **arguments}).encode()
                                     + b"\n")
        except OSError:
            self.declare_dead("its connection is closed")
        if not self.wait(lambda: number in self._replies, timeout):
            self.declare_dead(f"it gave no answer in {timeout:.0f} s")
            self.wait(lambda: False, 0)
        reply = self._replies.pop(number)
        if "error" in reply:
            raise LabError(f"{self.name}: {reply['error']}")
        return reply["value"]

    def wait(self, condition: Callable[[], object], timeout: float | None) -> bool:
        with self._changed:
            self._changed.wait_for(lambda: condition() or self.death, timeout)
            if condition():
                return True
        if self.death:
            raise MachineDied(f"{self.name} died: {self.death}; see {self._log.parent}")
        return False

    def declare_dead(self, cause: str) -> None:
        with self._changed:
            self.death = self.death or cause
            self._changed.notify_all()

    def close(self) -> None:
        self.declare_dead("it was stopped")
        if self._socket.fileno() >= 0:
            self._socket.shutdown(socket.SHUT_RDWR)
            self._socket.close()

    def _listen(self) -> None:
        with open(self._log, "a", buffering=1) as log, self._socket.makefile("rb") as lines:
            try:
                for line in lines:
                    with self._changed:
                        log.writelines(text + "\n" for text in self._take(line))
                        self._changed.notify_all()
            except ConnectionError:
                pass
        self.declare_dead("its emulator has ended")

    def _take(self, line: bytes) -> list[str]:
        """Files one message, and returns the lines for the log that it held."""
        try:
            message = json.loads(line.partition(b"@")[2])
            event = message.get("event")
        except (ValueError, AttributeError):
            return [line.decode(errors="replace").rstrip()]
        if event is None:
            self._replies[message["id"]] = message
        elif event == "hello":
            self.agent_started = True
        elif event == "log":
            self.kernel_log += message["lines"]
            return list(message["lines"])
        elif event == "exit":
            self.outputs[message["pid"]].status = message["status"]
        else:
            getattr(self.outputs[message["pid"]], event).extend(base64.b64decode(message["data"]))
        return []
