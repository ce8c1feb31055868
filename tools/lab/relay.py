# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A port on the host's loopback that leads to a socket in a machine, which has no network."""

import contextlib
import shlex
import socket
import threading
from collections.abc import Iterator

from .agent import AgentMachine, Process
from .host import LabError


@contextlib.contextmanager
def relay(machine: AgentMachine, address: str) -> Iterator[int]:
    """Gives the port. `address` is a Unix socket's path, or HOST:PORT within the machine."""
    target = f"UNIX-CONNECT:{address}" if address.startswith("/") else f"TCP:{address},nodelay"
    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=_accept, args=[listener, machine, target], daemon=True).start()
        try:
            yield listener.getsockname()[1]
        finally:
            listener.shutdown(socket.SHUT_RDWR)


def _accept(listener: socket.socket, machine: AgentMachine, target: str) -> None:
    with contextlib.suppress(OSError, LabError):
        while True:
            connection, _ = listener.accept()
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            socat = machine.start(f"exec socat -b 65536 - {shlex.quote(target)}")
            for direction in _to_machine, _from_machine:
                threading.Thread(target=direction, args=[connection, socat], daemon=True).start()


def _to_machine(connection: socket.socket, socat: Process) -> None:
    with connection, contextlib.suppress(LabError):
        with contextlib.suppress(OSError):
            while data := connection.recv(65536):
                socat.write(data)
        socat.close_input()


def _from_machine(connection: socket.socket, socat: Process) -> None:
    with contextlib.suppress(OSError):
        with contextlib.suppress(LabError):
            while data := socat.consume():
                connection.sendall(data)
        connection.shutdown(socket.SHUT_RDWR)
