# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What a watched guest costs dom0: our display and VNC, beside QEMU's emulated VGA card and VNC."""

import contextlib
import dataclasses
import json
import statistics
import time
from collections.abc import Iterator
from pathlib import Path

from tests.system.kms.client import Kms
from tools.lab import Guest, Xen, lab_root, wait_until

WIDTH, HEIGHT = 1920, 1080
CHANGES, KEYS, PAUSE = 20, 15, 0.7
VIDEO_SECONDS = 15
QEMU_PORT = 5905
QEMU_GUEST = ['vga="stdvga"', "videoram=64", "vnc=1", 'vnclisten="127.0.0.1"', "vncunused=0",
              f"vncdisplay={QEMU_PORT - 5900}"]

# 100 pixels of the console's first row. The first changes are not counted.
DRAW = f"""import os, sys, time
screen = os.open("/dev/fb0", os.O_WRONLY)
for line in sys.stdin:
    for step in range(int(line)):
        os.pwrite(screen, bytes([step * 8 + 8]) * 400, 0)
        time.sleep({PAUSE})
    print(flush=True)
"""


@dataclasses.dataclass
class Spent:
    seconds: float = 0
    processor_ms: float = 0
    updates: int = 0
    pixels: int = 0


class Watched(contextlib.ExitStack):
    """A guest's console with a viewer on it. `servers` matches the processes that serve it."""

    def __init__(self, guest: Guest, address: object, servers: str, width: int) -> None:
        super().__init__()
        self.guest, self.dom0, self.servers = guest, guest.xen.dom0, servers
        guest.wait_for("test -e /dev/fb0")
        guest.run("echo 0 >/sys/class/graphics/fbcon/cursor_blink")
        self.viewer = self.enter_context(
            self.dom0.start(f"exec python3 /tmp/counting_viewer.py {address}"))
        wait_until(lambda: self._counts()[2] == width and self._counts()[1], "the first picture")

    def _counts(self) -> list[int]:
        return [int(word) for word in self.viewer.ask("count").split()]

    def _processor_ms(self) -> float:
        return self.dom0.processor_ms(self.servers)

    @contextlib.contextmanager
    def spending(self) -> Iterator[Spent]:
        spent, processor_ms, before = Spent(), self._processor_ms(), self._counts()
        began = time.monotonic()
        yield spent
        after = self._counts()
        spent.seconds = time.monotonic() - began
        spent.processor_ms = self._processor_ms() - processor_ms
        spent.updates, spent.pixels = after[0] - before[0], after[1] - before[1]

    def small_change_ms(self) -> float:
        self.guest.write("/tmp/draw.py", DRAW)
        with self.guest.start("exec python3 /tmp/draw.py") as drawing:
            drawing.ask("5")
            with self.spending() as spent:
                drawing.ask(str(CHANGES))
        if spent.updates < CHANGES / 2:
            raise RuntimeError(f"the viewer saw {spent.updates} of {CHANGES} changes")
        return spent.processor_ms / CHANGES

    def echo_ms(self) -> float:
        def press(number: int) -> float:
            time.sleep(PAUSE)
            return int(self.viewer.ask(f"key {ord('a') + number}")) / 1e6

        with self.guest.start("echo >/dev/tty1; echo ready; exec cat </dev/tty1") as reader:
            reader.expect("ready")
            return statistics.median([press(number) for number in range(3 + KEYS)][3:])

    def video(self) -> tuple[float, float]:
        """Whole frames a second in the viewer, and milliseconds of processor for each."""
        with Kms(self.guest, api="legacy") as kms:
            frames = [kms.buffer(WIDTH, HEIGHT, seed=seed) for seed in range(3)]
            kms.show(frames[0])
            flips = "; ".join(f"flip 0 {frame}" for frame in frames)
            kms.time(2, flips)
            kms.process.write(f"time 100000 {flips}\n")
            with self.spending() as spent:
                time.sleep(VIDEO_SECONDS)
        shown = spent.pixels / (WIDTH * HEIGHT)
        return shown / spent.seconds, spent.processor_ms / shown


def copied_and_composed(guest: Guest) -> tuple[int, int]:
    listed = json.loads(guest.xen.dom0.output("transom list --json"))["guests"]
    return (sum(device["counters"].get("pixels_copied", 0)
                for one in listed for device in one["devices"]),
            int(guest.output("sed -n 's/pixels-composed: //p' /sys/kernel/debug/dri/0/xen")))


def report_pointer_and_leaving(watched: Watched) -> None:
    with Kms(watched.guest, api="legacy") as kms:
        kms.ask(f"buffer a {WIDTH}x{HEIGHT} XRGB8888 seed=1; buffer b {WIDTH}x{HEIGHT} XRGB8888; "
                f"buffer pointer 64x64 ARGB8888 seed=3; show 0 a mode={WIDTH}x{HEIGHT}; "
                "cursor 0 pointer")
        time.sleep(5)
        before = copied_and_composed(watched.guest)
        with watched.spending() as spent:
            kms.time(50, "move 0 100 100; vblank 0; move 0 900 500; vblank 0")
        after = copied_and_composed(watched.guest)
        print(f"100 moves of the pointer: {after[1] - before[1]} pixels composed, "
              f"{after[0] - before[0]} copied, {spent.pixels} sent")

        watched.close()
        before = copied_and_composed(watched.guest)
        kms.time(50, "flip 0 b; flip 0 a")
        after = copied_and_composed(watched.guest)
        print(f"100 flips under the pointer, just after the viewer has left: "
              f"{after[1] - before[1]} pixels composed, {after[0] - before[0]} copied")


@contextlib.contextmanager
def ours(xen: Xen, width: int, height: int) -> Iterator[Watched]:
    xen.guest.xl("vdispl-attach", f"connectors=main:{width}x{height}")
    with Watched(xen.guest, f"/run/transom/vnc-{xen.guest.domid}-0-0", "transom", width) as watched:
        yield watched
    xen.guest.xl("vdispl-detach", "0")
    xen.guest.wait_for("test ! -e /dev/fb0")


@contextlib.contextmanager
def qemu(xen: Xen) -> Iterator[Watched]:
    xen.dom0.run("busybox ip link set lo up")
    with xen.boot_guest("qemu", "hvm", QEMU_GUEST, command_line=f"video={WIDTH}x{HEIGHT}") as guest:
        guest.run("modprobe -a drm_kms_helper drm_shmem_helper")
        modules = lab_root().path / "usr/lib/modules" / xen.kernel.release
        for name in "ttm", "drm_ttm_helper", "drm_vram_helper", "bochs":
            guest.put(next(modules.glob(f"kernel/drivers/gpu/**/{name}.ko.xz")), "/tmp/next.ko.xz")
            guest.run("xz -df /tmp/next.ko.xz && insmod /tmp/next.ko")
        with Watched(guest, QEMU_PORT, "qemu", WIDTH) as watched:
            yield watched


def measure(watched: Watched) -> tuple[float, ...]:
    return watched.small_change_ms(), watched.echo_ms(), *watched.video()


def main() -> None:
    with Xen() as xen:
        xen.dom0.put(Path(__file__).with_name("inside") / "counting_viewer.py",
                     "/tmp/counting_viewer.py")
        xen.start_backend().expect("ready")
        xen.guest.xl("vkb-attach", "backend-type=linux")
        with ours(xen, 320, 240) as watched:
            small_screen_ms = watched.small_change_ms()
        with ours(xen, WIDTH, HEIGHT) as watched:
            our_figures = measure(watched)
            report_pointer_and_leaving(watched)
        with qemu(xen) as watched:
            their_figures = measure(watched)

    print(f"{'at 1080p':44}{'ours':>9}{'QEMU':>9}{'ratio':>8}")
    rows = [("dom0's processor for a small change, ms", "at most 0.33"),
            ("from a key to its echo, ms", "at most 0.5"),
            ("full-screen video, frames a second", "at least 1"),
            ("dom0's processor for each of those, ms", "under 1")]
    for (name, goal), one, other in zip(rows, our_figures, their_figures):
        print(f"{name:44}{one:9.1f}{other:9.1f}{one / other:8.2f}  (goal: {goal})")
    print(f"a small change at 320x240: {small_screen_ms:.1f} ms; 1080p costs "
          f"{our_figures[0] / small_screen_ms:.2f} times that (goal: at most 1.5)")


if __name__ == "__main__":
    main()
