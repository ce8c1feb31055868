# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Drives tests/clients/kms in a machine, on any driver.

    with Kms(machine) as kms:
        kms.show(kms.buffer(640, 480, seed=1))
        assert_same_pixels(kms.capture(), pattern(640, 480, 1))

An output is a number. Other objects have the client's names: crtc0, connector0, writeback0,
primary0, cursor0, overlay0.2. What has no method here goes through ask(); `kms --help` lists it.
"""

import collections
import contextlib
import dataclasses
import errno
import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Self

from tools.lab import AgentMachine
from tools.lab.pictures import Pixels

from .pixels import decode, pattern

EXCHANGE_FILE = "/tmp/kms-pixels"

Event = collections.namedtuple("Event", "output sequence ns")
Vblank = collections.namedtuple("Vblank", "sequence ns")
Timing = collections.namedtuple("Timing", "total_ns median_ns least_ns")


class Refused(OSError):
    """The kernel refused a command."""


@contextlib.contextmanager
def refused(error: int) -> Iterator[None]:
    """Expects a refusal with this errno."""
    try:
        yield
    except Refused as refusal:
        assert refusal.errno == error, f"expected {errno.errorcode[error]}, but got {refusal}"
    else:
        raise AssertionError(f"expected {errno.errorcode[error]}, but nothing was refused")


def assert_on_one_grid(earlier: Event | Vblank, later: Event | Vblank, refresh: int = 60) -> None:
    """Two flips or vblanks are whole frames apart, to the microsecond of their timestamps."""
    frames = later.sequence - earlier.sequence
    assert frames >= 1
    assert abs(later.ns - earlier.ns - frames * (10**9 // refresh)) <= 1000


@dataclasses.dataclass(frozen=True)
class Buffer:
    name: str
    width: int
    height: int
    format: str
    seed: int | None
    id: int
    pitch: int

    def __str__(self) -> str:
        return self.name

    @property
    def picture(self) -> Pixels:
        """What its seed drew."""
        return pattern(self.width, self.height, self.seed, self.format)


def _options(options: Mapping[str, object]) -> str:
    return " ".join(f"{key}={value}".replace(" ", "+")
                    for key, value in options.items() if value is not None)


def _commas(numbers: Sequence[int]) -> str:
    return ",".join(map(str, numbers))


def _table(words: list[str]) -> dict[str, int]:
    pairs = (word.split("=") for word in words)
    return {name.replace("+", " "): int(value) for name, value in pairs}


class Kms:
    """The client, holding a card open. `api` may be "legacy" or "no-writeback"."""

    def __init__(self, machine: AgentMachine, card: str = "any", api: str = "") -> None:
        self.machine = machine
        self.process = machine.start("exec kms")
        self._numbers = itertools.count()
        self._staged = []
        self._sizes = {}
        try:
            self.driver = self.ask(f"open {card} {api}")[0]
        except Refused:
            self.process.kill()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()

    def ask(self, command: str, timeout: float = 120) -> list[str]:
        """Gives the words of the answer, or raises Refused."""
        status, *words = self.process.ask(command, timeout).split()
        if status == "error":
            raise Refused(int(words[0]), " ".join(words[1:]))
        assert status == "ok", f"{command}: {' '.join(words)}"
        return words

    def time(self, count: int, timed: str, untimed: str = "", timeout: float = 600) -> Timing:
        """Repeats commands, joined by ";", within the client."""
        line = f"time {count} {timed}" + (f" | {untimed}" if untimed else "")
        return Timing(*map(int, self.ask(line, timeout)))

    # What the card has

    def objects(self) -> dict[str, int]:
        return _table(self.ask("objects"))

    def properties(self, object: str) -> dict[str, int]:
        return _table(self.ask(f"properties {object}"))

    def blob(self, object: str, property: str) -> bytes:
        return bytes.fromhex(self.ask(f"blob {object} {property}")[0])

    def connected(self, output: int = 0) -> bool:
        return self.ask(f"modes connector{output}")[0] == "connected"

    def modes(self, output: int = 0, millihertz: bool = False) -> list[str]:
        """Probes for modes, such as "1366x768@60". A preferred one ends in "*"."""
        return self.ask(f"modes connector{output} {'millihertz' if millihertz else ''}")[1:]

    def preferred_size(self, output: int = 0) -> tuple[int, ...]:
        mode = next(mode for mode in self.modes(output) if mode.endswith("*"))
        return tuple(map(int, mode.split("@")[0].split("x")))

    # Buffers

    def buffer(self, width: int, height: int, format: str = "XRGB8888", seed: int | None = None,
               data: bytes | None = None, **options: object) -> Buffer:
        """Options: pitch, offset, fill (a pixel), background (a byte), and source.

        The source is "udmabuf" or a driver such as "vgem" to import, or "export" to draw
        through a dma-buf of the card's own.
        """
        if options.get("source") == "udmabuf":
            self.machine.require_udmabuf()
        name = f"b{next(self._numbers)}"
        id, pitch = map(int, self.ask(f"buffer {name} {width}x{height} {format} "
                                      f"{_options({'seed': seed, **options})}"))
        if data is not None:
            self.machine.write(EXCHANGE_FILE, data)
            self.ask(f"load {name} {EXCHANGE_FILE}")
        return Buffer(name, width, height, format, seed, id, pitch)

    def destroy(self, buffer: Buffer) -> None:
        self.ask(f"destroy {buffer}")

    def rect(self, buffer: Buffer, rectangle: Sequence[int], pixel: int) -> None:
        """Fills (x, y, width, height) with a pixel in the buffer's format."""
        self.ask(f"rect {buffer} {_commas(rectangle)} {pixel}")

    def read(self, buffer: Buffer, padding: bool = False) -> bytes:
        self.ask(f"save {buffer} {EXCHANGE_FILE} {'padding' if padding else ''}")
        return self.machine.read(EXCHANGE_FILE)

    def picture(self, buffer: Buffer) -> Pixels:
        return decode(self.read(buffer), buffer.width, buffer.height, buffer.format)[..., :3]

    # Legacy KMS

    def show(self, buffer: Buffer, output: int = 0, size: Sequence[int] | None = None,
             refresh: int | None = None, x: int = 0, y: int = 0) -> None:
        """Sets a mode, by default of the buffer's size, and pans to x and y."""
        self.ask(f"show {output} {buffer} x={x} y={y} "
                 f"mode={self._mode(output, size or (buffer.width, buffer.height), refresh)}")

    def off(self, output: int = 0) -> None:
        self.ask(f"off {output}")

    def flip(self, buffer: Buffer, output: int = 0, wait: bool = True) -> Event | None:
        words = self.ask(f"flip {output} {buffer} {'' if wait else 'nowait'}")
        return Event(*map(int, words)) if wait else None

    def event(self, timeout: float = 60) -> Event:
        return Event(*map(int, self.ask(f"event timeout={int(timeout * 1000)}")))

    def cursor(self, buffer: Buffer | None, output: int = 0, hot: Sequence[int] = (0, 0)) -> None:
        self.ask(f"cursor {output} {buffer or 'none'} hot={_commas(hot)}")

    def move_cursor(self, x: int, y: int, output: int = 0) -> None:
        self.ask(f"move {output} {x} {y}")

    def dirty(self, buffer: Buffer, *rectangles: Sequence[int]) -> None:
        self.ask(f"dirty {buffer} {' '.join(map(_commas, rectangles))}")

    def vblank(self, output: int = 0, count: int = 1) -> Vblank:
        return Vblank(*map(int, self.ask(f"vblank {output} count={count}")))

    def dpms(self, on: bool, output: int = 0) -> None:
        self.ask(f"dpms {output} {'on' if on else 'off'}")

    # Atomic KMS. All but commit() and capture() only stage properties.

    def set(self, target: str, properties: Mapping[str, object] | None = None,
            **more: object) -> None:
        self._staged.append(f"set {target} {_options({**(properties or {}), **more})}")

    def modeset(self, width: int, height: int, output: int = 0, refresh: int | None = None,
                connectors: Sequence[str] = ("connector",)) -> None:
        self.set(f"crtc{output}", ACTIVE=1,
                 MODE_ID=f"mode:{self._mode(output, (width, height), refresh)}")
        for kind in connectors:
            self.set(f"{kind}{output}", CRTC_ID=f"crtc{output}")

    def plane(self, plane: str, buffer: Buffer | None, x: int = 0, y: int = 0,
              size: Sequence[float] | None = None, source: Sequence[float] | None = None,
              damage: Sequence[Sequence[int]] | None = None, blend: str | None = None,
              **properties: object) -> None:
        """Puts `source`, an (x, y, width, height) in the buffer, on screen. None clears it."""
        if buffer is None:
            self.set(plane, FB_ID=0, CRTC_ID=0)
            return
        source = source or (0, 0, buffer.width, buffer.height)
        size = size or source[2:]
        output = plane.lstrip("abcdefghijklmnopqrstuvwxyz").split(".")[0]
        self.set(plane, {
            "FB_ID": buffer, "CRTC_ID": f"crtc{output}",
            "CRTC_X": x, "CRTC_Y": y, "CRTC_W": size[0], "CRTC_H": size[1],
            **{f"SRC_{key}": int(value * 65536) for key, value in zip("XYWH", source)},
            "FB_DAMAGE_CLIPS": damage and "rects:" + "/".join(map(_commas, damage)),
            "pixel blend mode": blend, **properties})

    def writeback(self, buffer: Buffer, output: int = 0, fence: str | None = "written") -> None:
        self.set(f"writeback{output}", CRTC_ID=f"crtc{output}", WRITEBACK_FB_ID=buffer,
                 WRITEBACK_OUT_FENCE_PTR=fence and f"out:{fence}")

    def take_staged(self) -> str:
        """The staged properties as commands, for time()."""
        staged, self._staged = self._staged, []
        return "".join(f"{command}; " for command in staged)

    def commit(self, flags: str = "") -> None:
        """Flags: test, nonblock, event, no-modeset."""
        self.ask(f"{self.take_staged()}commit {flags}")

    def wait(self, fence: str = "written", timeout: float = 60) -> int:
        """Gives the time at which the fence signalled, or raises Refused with its error."""
        return int(self.ask(f"wait {fence} timeout={int(timeout * 1000)}")[0])

    def capture(self, output: int = 0, format: str = "XRGB8888", **options: object) -> Pixels:
        """Commits what is staged along with a writeback job, and gives the picture.

        The writeback connector stays on the CRTC, where it overrules DPMS, until detach().
        """
        target = self.buffer(*self._sizes[output], format, **options)
        self.writeback(target, output)
        self.commit()
        self.wait()
        picture = self.picture(target)
        self.destroy(target)
        return picture

    def detach(self, output: int = 0) -> None:
        self.set(f"writeback{output}", CRTC_ID=0)
        self.commit()

    def _mode(self, output: int, size: Sequence[int], refresh: int | None) -> str:
        self._sizes[output] = size
        return f"{size[0]}x{size[1]}" + (f"@{refresh}" if refresh else "")
