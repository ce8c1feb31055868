# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What a guest on a monitor of dom0 costs there: `transom view`, beside another backend.

The other one is TRANSOM_LAB_BACKEND, which must drive the card's first connector by itself.
"""

import contextlib
import dataclasses
import time
from collections.abc import Iterator

from tests.system.kms.client import Buffer, Kms
from tests.system.view.host import Desk
from tools.lab import Setup, Xen

SIZE = (1920, 1080)
CHANGES, PAUSE = 20, 0.5
FLIP_ROUNDS = 40


@dataclasses.dataclass
class Figures:
    small_change_ms: float
    flips_a_second: float
    frame_ms: float


@dataclasses.dataclass
class Spent:
    seconds: float = 0
    processor_ms: float = 0
    frames: int = 0


class Measurement:
    """`servers` matches the names of the processes that put the guest on the monitor."""

    def __init__(self, xen: Xen, desk: Desk, servers: str) -> None:
        self.xen, self.desk, self.servers = xen, desk, servers

    def _processor_ms(self) -> float:
        return self.xen.dom0.processor_ms(self.servers)

    def _frames(self) -> int:
        """Flips that have reached the monitor."""
        return int(self.xen.dom0.output(f"cat {self.desk.debugfs}/crtc-0/frames_presented"))

    @contextlib.contextmanager
    def _spending(self) -> Iterator[Spent]:
        spent, processor_ms, frames = Spent(), self._processor_ms(), self._frames()
        began = time.monotonic()
        yield spent
        spent.seconds = time.monotonic() - began
        spent.frames = self._frames() - frames
        spent.processor_ms = self._processor_ms() - processor_ms

    @contextlib.contextmanager
    def _display(self) -> Iterator[Kms]:
        guest = self.xen.guest
        guest.xl("vdispl-attach", "connectors={}:{}x{}".format(self.desk.names[0], *SIZE))
        guest.wait_for("grep -qx connected /sys/class/drm/card0-Virtual-*/status")
        with Kms(guest, api="legacy") as kms:
            yield kms
        guest.xl("vdispl-detach", "0")
        guest.wait_for("test ! -e /dev/dri/card0")

    def _small_change_ms(self, kms: Kms, frame: Buffer) -> float:
        def change(number: int) -> None:
            kms.rect(frame, (10, 10, 10, 10), number * 8)
            kms.dirty(frame, (10, 10, 10, 10))
            time.sleep(PAUSE)

        for number in range(3):
            change(number)
        with self._spending() as changes:
            for number in range(CHANGES):
                change(number)
        return changes.processor_ms / CHANGES

    def unwatched_change_ms(self) -> float:
        """With no viewer the daemon only answers the request, which any backend must do."""
        with self._display() as kms:
            frame = kms.buffer(*SIZE, seed=0)
            kms.show(frame)
            return self._small_change_ms(kms, frame)

    def run(self) -> Figures:
        with self._display() as kms:
            frames = [kms.buffer(*SIZE, seed=seed) for seed in range(3)]
            flips = "; ".join(f"flip 0 {frame}" for frame in frames[::-1])
            kms.show(frames[0])
            kms.time(2, flips)
            self.desk.shows(frames[0].picture)

            with self._spending() as video:
                kms.time(FLIP_ROUNDS, flips)
            small_change_ms = self._small_change_ms(kms, frames[0])
            self.desk.shows(kms.picture(frames[0]))
        return Figures(small_change_ms, video.frames / video.seconds,
                       video.processor_ms / video.frames)


def main() -> None:
    other = Setup().backend
    with Xen(Setup(backend="")) as xen, Desk(xen, SIZE) as desk:
        xen.start_backend()
        with desk.view("--wait --no-input guest"):
            ours = Measurement(xen, desk, "transom").run()
        unwatched_ms = Measurement(xen, desk, "transom").unwatched_change_ms()
        print(f"Only answering a change, with no viewer, takes {unwatched_ms:.1f} ms.")
        xen.stop_backend()
        if not other:
            return print(f"{ours}; TRANSOM_LAB_BACKEND names no backend to compare with")
        desk.start(f"exec {other}")
        theirs = Measurement(xen, desk, other.split()[0].split("/")[-1]).run()

    print(f"{'':44}{'ours':>8}{'other':>8}{'ratio':>8}  goal")
    for label, field, goal in (
            ("dom0's processor for 100 pixels, ms", "small_change_ms", "at most 0.1"),
            ("full-screen frames a second on the monitor", "flips_a_second", "at least 1"),
            ("dom0's processor for each of those, ms", "frame_ms", "")):
        one, two = getattr(ours, field), getattr(theirs, field)
        print(f"{label:44}{one:8.1f}{two:8.1f}{one / two:8.2f}  {goal}")


if __name__ == "__main__":
    main()
