# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Coming and going costs no grant, event channel or memory."""

import signal

import pytest

from display.vdispl import Vdispl
from tools.lab import wait_until

# The console's buffer alone is 1,200 KiB, so fifty leaked ones would be far past this.
MEMORY_NOISE_KIB = 4096


def holdings(guest):
    ports = guest.xen.dom0.output(f"/usr/lib/xen-4.20/bin/lsevtchn {guest.domid}")
    return {"grants": guest.grants(), "event channels": len(ports.splitlines()),
            "interrupts": guest.output("grep -c vdispl /proc/interrupts; true"),
            "mappings": guest.output("grep -c 'transom_\\|drm_' /proc/vmallocinfo; true")}


def unreclaimable_kib(guest):
    lines = guest.output("echo 3 >/proc/sys/vm/drop_caches; cat /proc/meminfo").splitlines()
    kib = {line.split(":")[0]: int(line.split()[1]) for line in lines}
    return kib["SUnreclaim"] + kib["Shmem"] + kib["VmallocUsed"]


def lit(display):
    display.ready()
    wait_until(lambda: not display.is_dark(), "the console")


def reload_modules(display):
    display.guest.run("modprobe -r drm_xen_front && ! grep transom /proc/modules")
    display.guest.run("modprobe drm_xen_front")


def attach_again(display):
    display.detach()
    Vdispl(display.guest, "640x480")


def restart_backend(display):
    reconnects = display.status()["reconnects"]
    display.guest.xen.stop_backend(signal.SIGKILL if reconnects % 2 else signal.SIGTERM)
    display.guest.xen.start_backend()
    display.await_state("Connected", reconnects + 1)


@pytest.mark.parametrize("rounds", [1, pytest.param(50, marks=pytest.mark.full)])
@pytest.mark.parametrize("cycle", [reload_modules, attach_again, restart_backend])
def test_nothing_leaks(xen, guest, cycle, rounds):
    xen.start_backend()
    guest.run("modprobe -qr media_xen_camera drm_writeback; true")
    with Vdispl(guest, "640x480") as display:
        lit(display)
        before, memory = holdings(guest), unreclaimable_kib(guest)
        for _ in range(rounds):
            cycle(display)
            lit(display)

        def same_holdings():
            assert holdings(guest) == before
            return True

        wait_until(same_holdings)
        growth = unreclaimable_kib(guest) - memory
        print(f"{cycle.__name__}: {growth} KiB more after {rounds} rounds")
        assert growth < MEMORY_NOISE_KIB
