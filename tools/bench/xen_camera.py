# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""A guest's camera beside a program that reads the same vivid device in dom0."""

import dataclasses
import json
import os
import re
import statistics

from tools.lab import Xen
from tools.lab.agent import AgentMachine

MODES = ((640, 360, 15), (640, 360, 30), (1280, 720, 30))
ROUNDS = 3
SECONDS = 3
YUYV = int.from_bytes(b"YUYV", "little")
HUE = 0x980903
TRACING = "/sys/kernel/debug/tracing"


class Reader:
    """The tests' V4L2 client, holding /dev/video0 open."""

    def __init__(self, machine: AgentMachine) -> None:
        self.process = machine.start("exec capture /dev/video0")

    def ask(self, command: str) -> list[str]:
        status, *words = self.process.ask(command, 600).split()
        if status != "ok":
            raise RuntimeError(f"{command}: error {' '.join(words)}")
        return words

    def arrivals(self, width: int, height: int, rate: int) -> dict[int, int]:
        """When each frame left DQBUF, in nanoseconds, by its number."""
        self.ask(f"set {YUYV} {width} {height}")
        self.ask(f"rate {rate} 1")
        # All in one write, so that no frame waits for the lab.
        self.process.write(f"start 1 8 0\ntake {rate * SECONDS} blind\nstop\n")
        _, taken, _ = (self.process.readline(600).split() for _ in range(3))
        frames = [word.split(",") for word in taken[1:]]
        return {int(frame[1]): int(frame[6]) for frame in frames}


@dataclasses.dataclass
class Figures:
    frames: int = 0
    seconds: float = 0
    delays_ms: list[float] = dataclasses.field(default_factory=list)

    def add(self, arrivals: dict[int, int], made: dict[int, int], clock_offset: int) -> None:
        self.frames += len(arrivals) - 1
        self.seconds += (max(arrivals.values()) - min(arrivals.values())) / 1e9
        self.delays_ms += [(arrivals[number] - clock_offset - made[number]) / 1e6
                           for number in arrivals if number in made]

    @property
    def rate(self) -> float:
        return self.frames / self.seconds

    @property
    def delay_ms(self) -> float:
        return statistics.median(self.delays_ms)


def frames_made(dom0: AgentMachine) -> dict[int, int]:
    """When vivid finished each frame since the last call."""
    trace = dom0.output(f"cat {TRACING}/trace; echo >{TRACING}/trace")
    filled: dict[str, int] = {}
    made: dict[int, int] = {}
    for seconds, event, index, rest in re.findall(r"([\d.]+): (\w+):.* index = (\d+)(.*)", trace):
        # Only the event for DQBUF has the frame's number.
        if event == "vb2_buf_done":
            filled[index] = round(float(seconds) * 1e9)
        else:
            made[int(rest.rpartition("sequence = ")[2])] = filled[index]
    return made


def clock_offset(host: Reader, guest: Reader) -> tuple[int, int]:
    """How far the guest's clock is ahead, and the most by which that can be wrong.

    dom0 stamps a control's event while the guest waits for the control to be set.
    """
    least, most = -2**63, 2**63
    for value in range(1, 21):
        _, before, after = map(int, guest.ask(f"control {HUE} {value}"))
        stamp = int(host.ask("event 60000")[2])
        least, most = max(least, before - stamp), min(most, after - stamp)
    return (least + most) // 2, abs(most - least) // 2


def report_counters(xen: Xen) -> None:
    guest, = json.loads(xen.dom0.output("transom list --json"))["guests"]
    backend = guest["devices"][0]["counters"]
    lines = xen.guest.output("cat /sys/kernel/debug/media_xen_camera/vcamera-0").splitlines()
    counters = dict(line.split(": ") for line in lines)
    print(f"Copies of a frame in dom0: {backend['frames'] / int(counters['frames']):.2f}. "
          f"Bytes copied in the guest: {counters['bytes-copied']}.")
    # Any other loss is vivid's, which drops frames when dom0 is short of processor time.
    print(f"Frames that found no buffer in the guest: {backend.get('frames-missed', 0)}, "
          f"against {backend['frames']} that did. Load on this host: {os.getloadavg()[0]:.1f}.")


def main() -> None:
    with Xen() as xen:
        xen.start_backend()
        xen.dom0.run(f"""set -e
            modprobe vivid n_devs=1 node_types=1 num_inputs=1 input_types=0
            transom camera-attach --formats YUYV {xen.guest.domid} /dev/video0
            cd {TRACING}; echo mono >trace_clock; echo vb2_buf_done v4l2_dqbuf >set_event""")
        xen.guest.wait_for("test -c /dev/video0")
        host, guest = Reader(xen.dom0), Reader(xen.guest)
        host.ask(f"subscribe {HUE}")

        print(f"Xen camera: vivid, YUYV, {ROUNDS} rounds of {SECONDS} s each way")
        for width, height, rate in MODES:
            direct, shared = Figures(), Figures()
            offset, doubt = clock_offset(host, guest)
            for _ in range(ROUNDS):
                direct.add(host.arrivals(width, height, rate), frames_made(xen.dom0), 0)
                shared.add(guest.arrivals(width, height, rate), frames_made(xen.dom0), offset)
            print(f"{width}x{height}@{rate}: dom0 {direct.rate:.1f}/s, guest {shared.rate:.1f}/s "
                  f"({shared.rate / direct.rate:.1%}; the goal is 98%). "
                  f"Median latency: dom0 {direct.delay_ms:.1f} ms, guest {shared.delay_ms:.1f} ms, "
                  f"added {shared.delay_ms - direct.delay_ms:.1f} +- {doubt / 1e6:.1f} ms.")
        report_counters(xen)


if __name__ == "__main__":
    main()
