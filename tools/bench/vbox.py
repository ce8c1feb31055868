# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Our vboxvideo beside the kernel's own, one after the other in the same VirtualBox machine."""

import dataclasses
import re
from pathlib import Path

from tests.system.kms.client import Kms
from tools.lab import BUILD, CHECKOUT
from tools.lab.build import build_helper_module
from tools.lab.host import call
from tools.lab.vbox import VBox

WIDTH, HEIGHT = 1280, 800
ROUNDS = 20
PARAMETERS = "/sys/module/vbox_meter/parameters"

# After "|" comes an untimed way back. A flip is timed until its event: ours waits for the vblank.
CASES = {
    "page flip": "flip 0 b | flip 0 a",
    "100x100 damage": "dirty a 13,27,100,100",
    "full-screen damage": f"dirty a 0,0,{WIDTH},{HEIGHT}",
    "1x1 damage": "dirty a 0,0,1,1",
}


@dataclasses.dataclass
class Cost:
    port_writes: float
    modesets: float
    pixels_repainted: float
    milliseconds: float = 0


def out_instructions(module: Path) -> list[tuple[str, int]]:
    sites, function, start = [], "", 0
    for line in call(["objdump", "-d", "-j", ".text", "--no-show-raw-insn", module]).splitlines():
        if label := re.fullmatch(r"([0-9a-f]+) <(.+)>:", line):
            function, start = label[2], int(label[1], 16)
        elif instruction := re.match(r"\s*([0-9a-f]+):\s+out\s", line):
            sites.append((function, int(instruction[1], 16) - start))
    return sites


def count(vbox: VBox, client: Kms, commands: str) -> Cost:
    operations = ROUNDS * len(commands.split("|"))
    before = int(vbox.output(f"cat {PARAMETERS}/port_writes"))
    with vbox.watch_host() as seen:
        client.time(ROUNDS, commands)
        port_writes = int(vbox.output(f"cat {PARAMETERS}/port_writes")) - before
    # A modeset has the host repaint the whole screen.
    repainted = WIDTH * HEIGHT * seen.modesets or seen.pixels
    return Cost(port_writes / operations, seen.modesets / operations, repainted / operations)


def measure(vbox: VBox, module: Path, stock: bool) -> dict[str, Cost]:
    vbox.load_driver(stock=stock)
    sites = out_instructions(module)
    with Kms(vbox, "vboxvideo", "legacy") as client:
        client.ask(f"buffer a {WIDTH}x{HEIGHT} XRGB8888 background=64; "
                   f"buffer b {WIDTH}x{HEIGHT} XRGB8888 background=128; show 0 a; flip 0 b; "
                   "flip 0 a", timeout=600)
        vbox.run("insmod /tmp/vbox_meter.ko "
                 f"symbols={','.join(f'vboxvideo:{function}' for function, _ in sites)} "
                 f"offsets={','.join(str(offset) for _, offset in sites)}")
        costs = {name: count(vbox, client, commands) for name, commands in CASES.items()}
        # The probes would slow the port writes down.
        vbox.run("rmmod vbox_meter")
        for name, commands in CASES.items():
            costs[name].milliseconds = client.time(ROUNDS, commands).least_ns / 1e6
    return costs


def main() -> None:
    machine = VBox()
    meter = build_helper_module(machine.kernel, CHECKOUT / "tools/bench/vbox_meter")
    modules = {"stock": next(machine.kernel.modules.rglob("vboxvideo.ko")),
               "ours": BUILD / machine.kernel.name / "modules/vboxvideo.ko"}
    with machine as vbox:
        vbox.put(meter, "/tmp/vbox_meter.ko")
        results = {name: measure(vbox, module, name == "stock") for name, module in modules.items()}
        # With our driver still loaded, so that the host treats VRAM as it did for the updates.
        copy_ms = int(vbox.output(f"insmod /tmp/vbox_meter.ko copy_bytes={WIDTH * HEIGHT * 4} && "
                                  f"cat {PARAMETERS}/copy_ns")) / 1e6

    print(f"VirtualBox's interpreter, {WIDTH}x{HEIGHT}; each time is the least of {ROUNDS}")
    print(f"{'':20}{'driver':8}{'port writes':>12}{'modesets':>10}{'repainted':>11}{'ms':>9}")
    for case in CASES:
        for driver, costs in results.items():
            cost = costs[case]
            print(f"{case:20}{driver:8}{cost.port_writes:12.1f}{cost.modesets:10.1f}"
                  f"{cost.pixels_repainted:11.0f}{cost.milliseconds:9.2f}")
    full, least = (results["ours"][case].milliseconds
                   for case in ("full-screen damage", "1x1 damage"))
    print(f"one copy of the frame into VRAM: {copy_ms:.2f} ms")
    print(f"our full-screen update: {full / copy_ms:.2f} times that (goal: 1.2); "
          f"{(full - least) / copy_ms:.2f} times without the cost of a 1x1 update")


if __name__ == "__main__":
    main()
