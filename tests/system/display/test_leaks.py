# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Coming and going costs no grant, event channel or memory."""

import signal

import pytest

from display.vdispl import Vdispl
from tools.lab import wait_until

# The console's buffer alone is 1,200 KiB, so fifty leaked ones would be far past this.
MEMORY_NOISE_KIB = 4096


def event_channels(guest):
    dump = guest.xen.dom0.output("xl dmesg -c >/dev/null; xl debug-keys e; xl dmesg")
    count = dump.split(f"for domain {guest.domid}:")[1].split("for domain")[0].count("]: s=")
    assert count, dump
    return count


def resources(guest):
    return {"grants": guest.grants(), "event channels": event_channels(guest),
            "interrupts": guest.output("grep -c vdispl /proc/interrupts; true"),
            "mappings": guest.output("grep -c 'transom_\\|drm_' /proc/vmallocinfo; true")}


def unreclaimable_kib(guest):
    lines = guest.output("echo 3 >/proc/sys/vm/drop_caches; cat /proc/meminfo").splitlines()
    kib = {line.split(":")[0]: int(line.split()[1]) for line in lines}
    return kib["SUnreclaim"] + kib["Shmem"] + kib["VmallocUsed"]


def await_console(display, reconnects=0):
    def shared():
        status = display.guest.run("cat /sys/kernel/debug/dri/[0-9]*/xen", check=False).stdout
        return f"reconnects: {reconnects}\n" in status and "buffers-shared: 1" in status

    wait_until(shared, "the console's buffer to be shared")


def reload_modules(display, _):
    display.guest.run("rmmod drm_xen_front transom_xen transom_kms && modprobe drm_xen_front")
    await_console(display)


def attach_again(display, _):
    display.detach()
    await_console(Vdispl(display.guest, "640x480"))


def restart_backend(display, round):
    display.guest.xen.stop_backend(signal.SIGTERM if round % 2 else signal.SIGKILL)
    display.guest.xen.start_backend()
    await_console(display, reconnects=round + 1)


@pytest.mark.parametrize("rounds", [1, pytest.param(50, marks=pytest.mark.full)])
@pytest.mark.parametrize("cycle", [reload_modules, attach_again, restart_backend])
def test_nothing_leaks(xen, guest, cycle, rounds):
    xen.start_backend()
    guest.run("rmmod media_xen_camera drm_writeback; true")
    with Vdispl(guest, "640x480") as display:
        await_console(display)
        wait_until(lambda: not display.is_dark(), "the console")
        before, memory = resources(guest), unreclaimable_kib(guest)
        for round in range(rounds):
            cycle(display, round)
        wait_until(lambda: not display.is_dark(), "the console")

        def same_resources():
            assert resources(guest) == before
            return True

        wait_until(same_resources)
        growth = unreclaimable_kib(guest) - memory
        print(f"{cycle.__name__}: {growth} KiB more after {rounds} rounds")
        assert growth < MEMORY_NOISE_KIB
