# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Time from a commit to its writeback fence: drm_writeback against vkms, in one machine."""

import contextlib
import dataclasses
import shutil
import statistics
from pathlib import Path

from tests.system.kms.client import Kms
from tools.lab import Kernel, Plain, Setup, assert_same_pixels, cached, progress
from tools.lab.build import kbuild
from tools.lab.pictures import Pixels

VKMS_SOURCE = "drivers/gpu/drm/vkms"
GOAL = 10
SIZES = {"1080p": (1920, 1080), "4K": (3840, 2160)}
ROUNDS = 15
VKMS_ROUNDS = {"1080p": 3, "4K": 1}  # of up to half a minute each
BUSY_TURNS = 5
THREADS = "/sys/module/transom_kms/parameters/threads"


@dataclasses.dataclass(frozen=True)
class Scene:
    name: str
    format: str
    translucent_overlay: bool = False


SCENES = (Scene("one opaque plane", "XRGB8888"),
          Scene("plus a translucent overlay", "XRGB8888", translucent_overlay=True),
          Scene("RGB565 source", "RGB565"))


def build_vkms(kernel: Kernel) -> Path:
    """Debian's kernels leave it out, but it builds unchanged from their source package."""
    def make(directory: Path) -> None:
        shutil.copytree(kernel.sources(VKMS_SOURCE) / VKMS_SOURCE, directory, dirs_exist_ok=True)
        kbuild(kernel, directory, ["CONFIG_DRM_VKMS=m"])

    return cached("vkms", [kernel.identity], make) / "vkms.ko"


def measure(machine: Plain, driver: str, scene: Scene, size: tuple[int, int],
            rounds: int) -> tuple[float, Pixels]:
    """The median in milliseconds, and the frame."""
    with Kms(machine, driver) as kms:
        # vkms refuses writeback beside a display connector.
        kms.off()
        kms.modeset(*size, connectors=["writeback"])
        kms.plane("primary0", kms.buffer(*size, scene.format, seed=1))
        if scene.translucent_overlay:
            kms.plane("overlay0.0", kms.buffer(*size, "ARGB8888", fill=0x80402060))
        kms.commit()

        target = kms.buffer(*size, fill=0)
        kms.writeback(target)
        job = f"{kms.take_staged()}commit nonblock event; wait written timeout=600000"
        # vkms may compose the frame once more; a blocking commit keeps that out of the next round.
        timing = kms.time(rounds, job, untimed="event; set crtc0 ACTIVE=1; commit")
        return timing.median_ns / 1e6, kms.picture(target)


def compare(machine: Plain, label: str, scene: Scene) -> float:
    size = SIZES[label]
    machine.run(f"echo 1 >{THREADS}")
    alone, _ = measure(machine, "drm_writeback", scene, size, ROUNDS)
    machine.run(f"echo 4 >{THREADS}")
    ours, our_frame = measure(machine, "drm_writeback", scene, size, ROUNDS)
    theirs, their_frame = measure(machine, "vkms", scene, size, VKMS_ROUNDS[label])
    assert_same_pixels(our_frame, their_frame, tolerance=1)
    print(f"{scene.name:28}{label:>6}{alone:12.1f}{ours:10.1f}{theirs:10.1f}{theirs / ours:9.1f}x"
          f"  goal {GOAL}x: {'met' if theirs / ours >= GOAL else 'MISSED'}", flush=True)
    return theirs / ours


def compare_threads(machine: Plain, scene: Scene, busy_cpus: int) -> None:
    """In turns, so that both meet the same noise of the host."""
    times: dict[int, list[float]] = {1: [], 4: []}
    with contextlib.ExitStack() as loops:
        for cpu in range(busy_cpus):
            loops.enter_context(machine.start(f"exec taskset -c {cpu} sh -c 'while :; do :; done'"))
        for threads in [*times] * BUSY_TURNS:
            machine.run(f"echo {threads} >{THREADS}")
            median, _ = measure(machine, "drm_writeback", scene, SIZES["1080p"], ROUNDS)
            times[threads].append(median)
    alone, shared = map(statistics.median, times.values())
    print(f"{scene.name:28}{busy_cpus:6}{alone:12.1f}{shared:10.1f}{shared / alone:10.2f}"
          f"  goal 1.1 or less: {'met' if shared / alone <= 1.1 else 'MISSED'}", flush=True)


def main() -> None:
    machine = Plain(Setup(parts=("drm-common", "drm-writeback", "kms")))
    with progress("building vkms"):
        vkms = build_vkms(machine.kernel)

    with machine:
        machine.put(vkms, "/tmp/vkms.ko")
        machine.run("modprobe drm_writeback mode=640x480 && "
                    "insmod /tmp/vkms.ko enable_overlay=1 enable_writeback=1")
        print(f"Commit to writeback fence, median ms, on emulated Linux {machine.kernel.release}")
        print(f"{'scene':28}{'size':>6}{'one thread':>12}{'ours':>10}{'vkms':>10}{'ratio':>10}")
        for label in SIZES:
            mean = statistics.geometric_mean([compare(machine, label, scene) for scene in SCENES])
            print(f"{'geometric mean':28}{label:>6}{mean:41.1f}x")

        print(f"{'1080p, busy CPUs':28}{'busy':>6}{'one thread':>12}{'four':>10}{'ratio':>10}")
        for busy_cpus in 1, 2:
            for scene in SCENES:
                compare_threads(machine, scene, busy_cpus)


if __name__ == "__main__":
    main()
