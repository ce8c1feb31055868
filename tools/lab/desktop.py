# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Wayland compositors in a machine."""

import contextlib
from collections.abc import Iterator

from .agent import AgentMachine, Process

WAYLAND_DISPLAY = "wayland-lab"


@contextlib.contextmanager
def _seat(machine: AgentMachine) -> Iterator[None]:
    machine.run("udevadm settle")
    with machine.start("SEATD_VTBOUND=0 exec seatd -l info") as seatd:
        seatd.expect("seatd started")
        yield
        seatd.kill(15)


@contextlib.contextmanager
def start_weston(machine: AgentMachine, options: str = "", config: str = "") -> Iterator[Process]:
    """Runs weston on the first DRM device. Clients need WAYLAND_DISPLAY=wayland-lab."""
    machine.write("/tmp/weston.ini", config)
    with _seat(machine), machine.start(
            "exec weston --backend=drm --renderer=pixman --continue-without-input --idle-time=0 "
            f"--socket={WAYLAND_DISPLAY} --config=/tmp/weston.ini {options}") as weston:
        weston.expect(r"Loading module .*shell\.so")
        yield weston
        weston.kill(15)


@contextlib.contextmanager
def start_sway(machine: AgentMachine, config: str, environment: str = "") -> Iterator[Process]:
    """Clients need WAYLAND_DISPLAY=wayland-1."""
    machine.write("/tmp/sway.conf", config)
    with _seat(machine), machine.start(
            f"{environment} WLR_LIBINPUT_NO_DEVICES=1 WLR_RENDERER=pixman "
            "exec sway --verbose --config /tmp/sway.conf") as sway:
        sway.expect("Running compositor on wayland display 'wayland-1'")
        yield sway
        sway.kill(15)


def warm_up(machine: AgentMachine) -> None:
    """Reads what tests use most into the page cache, which a snapshot keeps."""
    machine.run("""
        files=$(echo /usr/bin/{weston,weston-terminal,modetest,v4l2-ctl,tar,kmod} /usr/sbin/seatd \
            /usr/libexec/weston-desktop-shell /usr/lib/*/libweston-*/drm-backend.so \
            /usr/lib/*/libstdc++.so.6)
        cat $files $(ldd $files | grep -o '/lib/[^ :]*' | sort -u) >/dev/null 2>&1
        true""", timeout=600)
