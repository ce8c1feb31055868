# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Keeps the line to the agent open while VirtualBox ends and starts again from a saved state."""

import contextlib
import socket
import threading
from pathlib import Path


class Relay:
    """The lab connects to one socket, once. Each VirtualBox process connects to the other."""

    def __init__(self, for_lab: Path, for_guest: Path) -> None:
        self._listeners = [self._listen(for_lab), self._listen(for_guest)]
        self._guest: socket.socket | None = None
        self._guest_is_there = threading.Event()
        self.expects_return = False
        threading.Thread(target=self._from_guest, daemon=True).start()

    def close(self) -> None:
        self.expects_return = False
        for listener in self._listeners:
            with listener, contextlib.suppress(OSError):
                listener.shutdown(socket.SHUT_RDWR)

    @staticmethod
    def _listen(address: Path) -> socket.socket:
        return socket.create_server(str(address), family=socket.AF_UNIX)

    def _from_guest(self) -> None:
        with contextlib.suppress(OSError), self._listeners[0].accept()[0] as lab:
            threading.Thread(target=self._to_guest, args=[lab], daemon=True).start()
            while self._guest is None or self.expects_return:
                self._guest = self._listeners[1].accept()[0]
                self.expects_return = False
                self._guest_is_there.set()
                with self._guest:
                    while data := self._guest.recv(65536):
                        lab.sendall(data)
                    self._guest_is_there.clear()
            lab.shutdown(socket.SHUT_RDWR)

    def _to_guest(self, lab: socket.socket) -> None:
        with contextlib.suppress(OSError):
            while (data := lab.recv(65536)) and self._guest_is_there.wait() and self._guest:
                self._guest.sendall(data)
