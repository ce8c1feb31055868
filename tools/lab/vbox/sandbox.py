# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Where VirtualBox runs: a Debian sid root, in namespaces of its own that have no network."""

import functools
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path

from ..host import Command, LabError, call
from ..root import Root

# The same in every run, because a saved state names its files.
HOME = Path("/tmp/home")
DISPLAY = ":77"
DESKTOP = "2880x1100x24"

ENVIRONMENT = [f"HOME={HOME}", f"DISPLAY={DISPLAY}", "USER=root", "LOGNAME=root", "LANG=C.UTF-8",
               "PATH=/usr/lib/virtualbox:/usr/sbin:/usr/bin",
               # Has VirtualBox log every modeset and every dirty rectangle.
               "VBOX_RELEASE_LOG=+dev_vga.e.l.l2.l3"]


@functools.cache
def virtualbox_root() -> Root:
    return Root("virtualbox", "sid", ("virtualbox", "virtualbox-qt", "xvfb", "xdotool", "mount"),
                ("--keyring=/usr/share/keyrings/debian-archive-keyring.gpg",
                 "--setup-hook=sed -i 's/ main$/ main contrib/' \"$1/etc/apt/sources.list\"")
                ).prepare()


class Sandbox:
    """Its first process ends when our pipe to it closes, and takes all the others along."""

    def __init__(self, log: Path) -> None:
        self.home = Path(tempfile.mkdtemp(prefix="transom-lab."))
        self._log = log
        self._children: list[subprocess.Popen[bytes]] = []
        script = f"""
            mount -t sysfs -o ro sysfs /sys
            mkdir {HOME} && mount --bind {shlex.quote(str(self.home))} {HOME}
            Xvfb {DISPLAY} -screen 0 {DESKTOP} -nolisten tcp -nolock -noreset -fbdir {HOME} \
                -displayfd 1 &
            exec >&2
            read -r _"""
        with open(log, "a") as errors:
            self._keeper = subprocess.Popen(
                ["unshare", "--net", "--pid", "--fork", "--kill-child",
                 *virtualbox_root().command(["bash", "-ec", script], shares=[self.home])],
                stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=errors, process_group=0)
        if not (self._keeper.stdout and self._keeper.stdout.readline()):
            self.close()
            raise LabError(f"the X server for VirtualBox did not start:\n{log.read_text()}")
        pid = self._keeper.pid
        self._first = Path(f"/proc/{pid}/task/{pid}/children").read_text().strip()

    def run(self, *command: str | Path, input: str = "") -> str:
        return call(self._enter(command), input=input)

    def start(self, *command: str | Path) -> "subprocess.Popen[bytes]":
        with open(self._log, "a") as log:
            self._children.append(subprocess.Popen(
                self._enter(command), stdin=subprocess.DEVNULL, stdout=log, stderr=log,
                process_group=0))
        return self._children[-1]

    def close(self) -> None:
        if self._keeper.stdin:
            self._keeper.stdin.close()
        for process in (*self._children, self._keeper):
            process.wait()
        shutil.rmtree(self.home, ignore_errors=True)

    def _enter(self, command: Command) -> Command:
        return ["nsenter", "--target", self._first, "--mount", "--net", "--pid", "--root", "--wd",
                "env", "-i", *ENVIRONMENT, *command]
