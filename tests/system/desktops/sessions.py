# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Starts and ends each desktop as its users do, and asks it where its monitors are."""

import re

import manual
from desktops.host import TIMEOUT
from tools.lab import wait_until
from tools.lab.desktops import USER

START_TIMEOUT = 1800


class Session:
    """A login on tty7 that runs one command. logind keeps the consoles before it for gettys."""

    command = ""
    program = ""  # the process that holds the card
    environment = ""  # for its clients
    probe = "wayland-info"  # succeeds once it is up
    takes_new_cards = True
    keeps_positions = False  # a monitor stays where it is when its neighbour's size changes

    def __init__(self, guest):
        self.guest = guest
        self._clients = []

    def start(self):
        self.guest.run(f"""chvt 7 && systemd-run --quiet --collect --unit=session --uid={USER} \
            -p PAMName=login -p WorkingDirectory='~' -p TTYPath=/dev/tty7 -p StandardInput=tty \
            -p StandardOutput=journal {self.command}""", TIMEOUT)
        self._await_clients()

    def leave(self):
        for client in self._clients:
            client.kill()
        self._ask_to_end()
        wait_until(lambda: not self.pid(), f"the end of {self.program}", TIMEOUT, interval=2)

    def pid(self):
        return self.guest.output(f"pidof -s {self.program} || true")

    def run(self, command):
        return self.guest.output(self.guest.as_user(f"{self.environment} {command}"), TIMEOUT)

    def start_client(self, command):
        self._clients.append(self.guest.start(self.guest.as_user(
            f"export {self.environment}\n{command}")))

    def monitors(self):
        """The position and size of each monitor, by its connector's name."""
        found = re.findall(r"name: '(\S+)'\n.*\n\s*logical_x: (-?\d+), logical_y: (-?\d+)\n"
                           r"\s*logical_width: (\d+), logical_height: (\d+)",
                           self.run("wayland-info --interface zxdg_output_manager_v1"))
        return {name: tuple(map(int, numbers)) for name, *numbers in found}

    def _ask_to_end(self):
        self.guest.run(f"kill $(pidof {self.program}) || true")

    def _await_clients(self):
        def serves_clients():
            if not self.guest.succeeds("test -e /run/systemd/transient/session.service"):
                raise RuntimeError(f"{self.command} has ended")
            return self.guest.succeeds(self.guest.as_user(
                f"{self.environment} {self.probe} >/dev/null"), START_TIMEOUT)

        wait_until(serves_clients, f"{self.program} to serve clients", START_TIMEOUT, interval=3)


class Sway(Session):
    command = program = "sway"
    takes_new_cards = False  # wlroots needs a GPU to copy between cards
    environment = "WAYLAND_DISPLAY=wayland-1"

    def start(self):
        """wlroots reads no suggested position, so it gets the manual's line."""
        super().start()
        self.run(f"swaymsg -s $XDG_RUNTIME_DIR/sway-ipc.* {manual.example('sway')}")


class KWin(Session):
    command = program = "kwin_wayland"
    keeps_positions = True
    environment = "WAYLAND_DISPLAY=wayland-0"

    def start(self):
        """Without Plasma's shell, the screen would be black."""
        super().start()
        self.start_client("exec swaybg --color '#1d6f8e'")


class Xorg(Session):
    command = "startx"
    program = "Xorg"
    takes_new_cards = False  # it waits for xrandr --setprovideroutputsource
    environment = "DISPLAY=:0"
    probe = f"test -e /home/{USER}/.xsession-started"

    def start(self):
        self.guest.write(f"/home/{USER}/.xsession", "xsetroot -solid '#1d6f8e' -cursor_name "
                         "left_ptr; touch .xsession-started; exec sleep infinity\n")
        super().start()

    def monitors(self):
        found = re.findall(r"^(\S+) connected \D*(\d+)x(\d+)\+(\d+)\+(\d+)",
                           self.run("xrandr --current"), re.MULTILINE)
        return {name: (int(x), int(y), int(width), int(height))
                for name, width, height, x, y in found}

    def _ask_to_end(self):
        self.guest.run(f"pkill --uid {USER} --exact sleep || true")


class Gnome(Session):
    """GDM logs the user in, as "Automatic Login" in GNOME's settings has it do."""

    program = "gnome-shell"
    environment = "WAYLAND_DISPLAY=wayland-0"

    def start(self):
        self.run("gsettings set org.gnome.desktop.session idle-delay 0")
        self.guest.write("/etc/gdm3/daemon.conf",
                         f"[daemon]\nAutomaticLoginEnable=true\nAutomaticLogin={USER}\n")
        with self.guest.start("exec journalctl --follow --output=cat _COMM=gnome-shell") as log:
            self.guest.run("systemctl start gdm", START_TIMEOUT)
            log.expect("GNOME Shell started", START_TIMEOUT)

    def _ask_to_end(self):
        self.guest.run("systemctl stop gdm", TIMEOUT)
