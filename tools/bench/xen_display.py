# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Our Xen display beside the kernel's own, at 1080p, in one guest and on one backend."""

import dataclasses
import json
import re
import time

from tests.system.kms.client import Kms
from tools.lab import Xen, wait_until

FLIPS = 240
IDLE_SECONDS = 3
TRACING = "/sys/kernel/debug/tracing"


@dataclasses.dataclass
class Figures:
    create_ms: float
    flips_per_second: float
    requests_per_flip: float


class Client(Kms):
    """The tests' KMS client, with the counters of both sides."""

    def __init__(self, xen: Xen) -> None:
        super().__init__(xen.guest, api="legacy")
        self.xen = xen

    def requests(self) -> int:
        """As the backend counts them."""
        guest, = json.loads(self.xen.dom0.output("transom list --json"))["guests"]
        counters = guest["devices"][0]["counters"]
        return sum(int(count) for name, count in counters.items() if name.isupper())

    def pixels_composed(self) -> int:
        return int(self.xen.guest.output(
            "sed -n 's/pixels-composed: //p' /sys/kernel/debug/dri/0/xen"))

    def wake_ups(self) -> int:
        """Timers and work items of our modules that run while the client does nothing."""
        self.xen.guest.run(f"""cd {TRACING}; echo >trace
            echo hrtimer_expire_entry timer_expire_entry workqueue_execute_start >set_event""")
        time.sleep(IDLE_SECONDS)
        trace = self.xen.guest.output(f"cd {TRACING}; echo >set_event; cat trace")
        return len(re.findall(r"\[(transom_\w+|drm_xen_front)\]", trace))


def measure(client: Client) -> Figures:
    create = client.time(15, "buffer unseen 1920x1080 XRGB8888; destroy unseen")
    client.ask("buffer a 1920x1080 XRGB8888 seed=1; buffer b 1920x1080 XRGB8888 seed=2")
    client.ask("show 0 a mode=1920x1080")
    # The emulator translates code when it first runs it.
    client.time(15, "flip 0 b; flip 0 a")
    before = client.requests()
    pair = client.time(FLIPS // 2, "flip 0 b; flip 0 a")
    return Figures(create.median_ns / 1e6, 2e9 / pair.median_ns,
                   (client.requests() - before) / FLIPS)


def measure_ours_alone(client: Client) -> None:
    print(f"pixels copied by all those flips: {client.pixels_composed()}")
    # Once the vblank clock has run down.
    wait_until(lambda: client.wake_ups() == 0, "an idle screen", timeout=20)
    before = client.requests()
    print(f"idle for {IDLE_SECONDS} s: {client.wake_ups()} wake-ups, "
          f"{client.requests() - before} requests")
    client.process.write("vblank 0 count=100\n")
    print(f"the same probe with the vblank clock running: {client.wake_ups()} wake-ups")
    client.process.readline()

    client.ask("buffer pointer 64x64 ARGB8888 seed=3; cursor 0 pointer; move 0 100 100; vblank 0")
    before = client.pixels_composed()
    client.ask("move 0 900 500; vblank 0 count=2")
    print(f"moving a 64x64 cursor composes "
          f"{(client.pixels_composed() - before) / (1920 * 1080):.2%} of the frame")


def run_driver(xen: Xen, stock: bool) -> Figures:
    guest = xen.guest
    guest.use_drivers(stock)
    guest.xl("vdispl-attach", "connectors=main:1920x1080")
    guest.wait_for("grep -qx 1920x1080 /sys/class/drm/card*/modes || modetest -M xendrm-du -c")
    with Client(xen) as client:
        figures = measure(client)
        if not stock:
            measure_ours_alone(client)
    if not stock:
        guest.xl("vdispl-detach", "0")
        guest.wait_for("modprobe -r drm_xen_front")
    return figures


def main() -> None:
    with Xen() as xen:
        xen.start_backend()
        ours, stock = run_driver(xen, stock=False), run_driver(xen, stock=True)

    print(f"{'':44}{'ours':>9}{'stock':>9}")
    print(f"{'create, add and destroy an unseen buffer, ms':44}{ours.create_ms:9.2f}"
          f"{stock.create_ms:9.2f}  {stock.create_ms / ours.create_ms:.0f}x as fast (goal 20x)")
    print(f"{'full-screen flips a second':44}{ours.flips_per_second:9.1f}"
          f"{stock.flips_per_second:9.1f}  (goal: the stock rate, up to 60)")
    print(f"{'requests a flip':44}{ours.requests_per_flip:9.2f}{stock.requests_per_flip:9.2f}")


if __name__ == "__main__":
    main()
