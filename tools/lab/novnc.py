# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Debian's noVNC, served on the host's loopback, for a VNC port there."""

import contextlib
import socket
import subprocess
import tempfile
from collections.abc import Iterator

from .host import LabError
from .machine import wait_until
from .root import Root


def novnc_root() -> Root:
    return Root("novnc", "trixie", ("novnc", "websockify")).prepare()


@contextlib.contextmanager
def serve_novnc(vnc_port: int, login: str = "") -> Iterator[str]:
    """Gives the address of the page. `login` is a USER:PASSWORD for the browser to ask for."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    origin = f"http://127.0.0.1:{port}"
    # Without either, any page that the browser has open could connect.
    guard = (["--web-auth", "--auth-plugin=BasicHTTPAuth", f"--auth-source={login}"] if login
             else ["--auth-plugin=ExpectOrigin", f"--auth-source={origin}"])
    command = ["setpriv", "--reuid=nobody", "--regid=nogroup", "--clear-groups", "--pdeathsig=TERM",
               "websockify", "--web=/usr/share/novnc", *guard,
               f"127.0.0.1:{port}", f"127.0.0.1:{vnc_port}"]

    with tempfile.TemporaryFile("w+") as log, subprocess.Popen(
            novnc_root().command(command), stdin=subprocess.DEVNULL, stdout=log,
            stderr=log) as websockify:
        def listening() -> bool:
            if websockify.poll() is not None:
                log.seek(0)
                raise LabError(f"websockify has ended:\n{log.read()}")
            with socket.socket() as client:
                return client.connect_ex(("127.0.0.1", port)) == 0

        try:
            wait_until(listening, "websockify")
            yield f"{origin}/vnc.html?autoconnect=1"
        finally:
            websockify.terminate()
