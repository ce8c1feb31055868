# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A VirtualBox guest, and what its host can see of it."""

import contextlib
import dataclasses
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..agent import AgentMachine
from ..build import pack_products
from ..machine import wait_until
from ..pictures import Pixels, read_png
from ..session import Session, log_directory
from ..setup import Setup
from .kernel import small_kernel
from .sandbox import HOME
from .virtualbox import NAME, VirtualBox
from .windows import Window, desktop, find_window

PARTS = ("drm-common", "drm-writeback", "vboxvideo")
ADAPTER = "0000:00:02.0"
HOST_PROBLEM = re.compile(r"^.*(Assertion|AssertLogRel|ASSERT_GUEST|VBVA: (Disabling|can not)"
                          r"|Enabling different vbva mode|Guru Meditation).*\n(.*\n){0,4}",
                          re.MULTILINE)


@dataclasses.dataclass
class Traffic:
    """What the adapter has received, by VirtualBox's own log."""

    modesets: int = 0
    pixels: int = 0


class VBox(AgentMachine, Session):
    """Use as `with VBox() as machine:`. It starts on the firmware's framebuffer."""

    _host_log_checked: int
    _driver: tuple[str, bool] | None

    def __init__(self, setup: Setup = Setup(), controller: str = "vboxvga",
                 clients: tuple[str, ...] = ("kms",)) -> None:
        super().__init__(controller)
        self.setup = setup
        self.kernel = small_kernel(setup.kernel)
        self._products = pack_products((*PARTS, *clients), self.kernel)
        self.host = self.emulator = VirtualBox(self.kernel, controller, log_directory(self.name))

    def problems(self) -> list[str]:
        return super().problems() + self.host_problems()

    def host_problems(self) -> list[str]:
        """The errors that VirtualBox has logged since the last call."""
        log = self.host.log()
        fresh, self._host_log_checked = log[self._host_log_checked:], len(log)
        return [f"VirtualBox complained:\n{match[0]}" for match in HOST_PROBLEM.finditer(fresh)]

    def load_driver(self, options: str = "", stock: bool = False) -> None:
        """Does nothing if that driver is loaded already, with those options."""
        if self._driver != (options, stock):
            self.unload_driver()
            self.use_drivers(stock)
            self.run(f"modprobe vboxvideo {options}")
            self._driver = (options, stock)

    def unload_driver(self) -> None:
        if self._driver:
            self.run("rmmod vboxvideo")
        self._driver = None

    def counters(self) -> dict[str, int]:
        """Our driver's."""
        text = self.output('echo "$(</sys/kernel/debug/dri/[0-9]/vbox)"')
        return {name: int(value) for name, value in re.findall(r"(\w+): (\d+)", text)}

    @contextlib.contextmanager
    def watch_host(self) -> Iterator[Traffic]:
        """The figures are there once the block has ended."""
        traffic, start = Traffic(), len(self.host.log())
        yield traffic
        log = self.host.log()[start:]
        traffic.modesets = log.count("VBVA: InfoScreen")
        traffic.pixels = sum(int(width) * int(height) for width, height
                             in re.findall(r"update command .* w=(\d+), h=(\d+)", log))

    def pointer(self) -> Any:
        """The host's, as ask_pointer.py describes it."""
        script = Path(__file__).with_name("ask_pointer.py").read_text()
        printed = self.host.sandbox.run("python3", "-", NAME, input=script)
        return json.loads(next(line for line in printed.splitlines() if line.startswith("{")))

    def hint(self, screen: int, width: int, height: int, enabled: bool = True,
             position: tuple[int, ...] = ()) -> None:
        self.host.manage("controlvm", NAME, "setvideomodehint", str(width), str(height), "32",
                         str(screen), "yes" if enabled else "no", *map(str, position))

    def screenshot(self, screen: int = 0) -> Pixels:
        """Reads VRAM, so it has pixels that were never reported, and no pointer of the host's."""
        self.host.manage("controlvm", NAME, "screenshotpng", f"{HOME}/screenshot.png", str(screen))
        return read_png(self.host.sandbox.home / "screenshot.png")

    def find_window(self, screen: int = 0) -> Window | None:
        return find_window(self.host.sandbox, screen)

    def window(self, screen: int = 0) -> Pixels:
        """What a person sees: only the pixels that were reported, and any pointer."""
        at = self._await_window(screen)
        return desktop(self.host.sandbox)[at.y:at.y + at.height, at.x:at.x + at.width]

    def resize_window(self, screen: int, width: int, height: int) -> None:
        self.host.sandbox.run("xdotool", "windowsize", self._await_window(screen).id, str(width),
                              str(height))

    def move_mouse(self, x: int, y: int, screen: int = 0) -> None:
        at = self._await_window(screen)
        self.host.sandbox.run("xdotool", "mousemove", str(at.x + x), str(at.y + y))

    def park_mouse(self) -> None:
        """Moves the host's pointer out of every picture."""
        self.host.sandbox.run("xdotool", "mousemove", "9999", "9999")

    def save_and_restore(self) -> None:
        self.host.save()
        self.host.resume()

    def _await_window(self, screen: int) -> Window:
        return wait_until(lambda: self.find_window(screen), f"the window of screen {screen}")

    def _connect(self) -> None:
        self._host_log_checked = 0
        self._driver = None
        self.connect(self.host.channel(self.name), self.host.exchange())

    def _prepare_snapshot(self) -> None:
        self.await_boot()
        self.run("tar --version; modprobe --version; cat /usr/lib/*/libstdc++.so.6 >/dev/null")

    def _install(self) -> None:
        self.park_mouse()
        self.unpack(self._products)
        self.use_drivers(self.setup.stock)
