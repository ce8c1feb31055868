# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Connectors, devices and their XenStore nodes."""

import errno

import pytest

from display.vdispl import Vdispl
from kms.client import refused
from tools.lab import wait_until


@pytest.fixture(autouse=True)
def backend(xen):
    return xen.start_backend()


def show_pattern(display, kms, size, output=0, seed=1):
    buffer = kms.buffer(*size, seed=seed)
    kms.show(buffer, output)
    display.shows(buffer.picture, output)
    return buffer


def test_a_new_resolution_is_a_hotplug_event_and_a_bad_one_a_log_line(guest):
    with Vdispl(guest, "1366x768") as display, display.ready().open() as kms:
        show_pattern(display, kms, kms.preferred_size())
        assert kms.preferred_size() == (1366, 768)

        with guest.start("exec udevadm monitor --kernel --property -s drm") as monitor:
            monitor.expect("KERNEL - ")
            display.write_node("0/resolution", "801x603")
            monitor.expect("HOTPLUG=1")
        wait_until(lambda: kms.preferred_size() == (801, 603), "the new mode")
        show_pattern(display, kms, (801, 603))

        display.write_node("0/resolution", "wide\x1b[31m")
        line, = display.await_log("0/resolution")
        # The driver has spelt out the escape character, and the log has escaped that backslash.
        assert r'"wide\x5cx1b[31m": expected WIDTHxHEIGHT' in line
        assert kms.preferred_size() == (801, 603)


def test_eight_connectors_each_show_their_own_frames(guest):
    sizes = [(320 + 7 * number, 200 + number) for number in range(8)]
    with Vdispl(guest, *(f"{w}x{h}" for w, h in sizes)) as display, display.ready().open() as kms:
        for output, size in enumerate(sizes):
            assert kms.preferred_size(output) == size
            kms.show(kms.buffer(*size), output)
        buffers = [kms.buffer(*size, seed=output) for output, size in enumerate(sizes)]
        for output, buffer in enumerate(buffers):
            kms.flip(buffer, output, wait=False)
        assert sorted(kms.event().output for _ in sizes) == list(range(8))
        for output, buffer in enumerate(buffers):
            display.shows(buffer.picture, output)
        assert [name for name in display.status().values() if str(name).startswith("screen")] == [
            f"screen{number}" for number in range(8)]


def test_two_devices_one_with_the_backends_memory(guest):
    with Vdispl(guest, "320x240") as first, \
            Vdispl(guest, "1366x768", be_alloc=True, index=1) as second, \
            first.ready().open() as one, second.ready().open() as other:
        show_pattern(first, one, (320, 240), seed=1)
        buffer = show_pattern(second, other, (1366, 768), seed=2)
        if guest.page_size() > 4096:
            second.await_log("using its own")
        else:
            # The rings, and a directory of two pages: no pixel is in our memory.
            wait_until(lambda: second.status()["grants"] == 4, "only rings and a directory")

        guest.xen.stop_backend(9)
        guest.xen.start_backend()
        second.await_state("Connected", reconnects=1)
        second.shows(buffer.picture)


def test_4k_shows_and_a_mode_past_the_grant_budget_is_refused(guest):
    with Vdispl(guest, "3840x2160") as display, display.ready().open() as kms:
        assert "3840x2160@60*" in kms.modes()
        show_pattern(display, kms, (3840, 2160))

        display.write_node("0/resolution", "8192x8192")
        display.await_log("raise max_grant_frames")
        assert not [mode for mode in kms.modes() if mode.startswith("8192")]


@pytest.mark.full
def test_more_buffers_than_grants_are_copied_not_granted_anew(guest):
    with Vdispl(guest, "1920x1080") as display, display.ready().open() as kms:
        buffers = [kms.buffer(1920, 1080, seed=seed) for seed in range(12)]
        kms.show(buffers[-1])
        for buffer in buffers * 2:
            kms.flip(buffer)
        display.shows(buffers[-1].picture)

        growth = display.growth(lambda: [kms.flip(buffer) for buffer in buffers])
        assert growth["requests"] <= len(buffers)
        assert growth["grants"] == 0
        assert guest.grants() < 32768 * 3 // 4


@pytest.mark.parametrize("removal", ["detach", "unbind"])
def test_removal_under_an_open_card_ends_in_enodev(guest, removal):
    with Vdispl(guest, "320x240") as display, display.ready().open() as kms:
        buffer = show_pattern(display, kms, (320, 240))
        if removal == "detach":
            display.detach()
        else:
            display.rebind("unbind")
        with refused(errno.ENODEV):
            kms.flip(buffer)
        wait_until(lambda: guest.grants() == 0, "every grant to come back")


def test_a_device_without_connectors_is_refused_by_name(guest, dom0):
    with Vdispl(guest, "320x240") as display:
        display.ready().rebind("unbind")
        dom0.run(f"xenstore-rm {display.frontend}/0")
        assert not guest.succeeds(f"echo {display.name} >/sys/bus/xen/drivers/vdispl/bind")
        assert len(display.log("0/resolution is missing")) == 1


def test_the_daemon_refuses_a_kernel_with_large_pages(dom0, guest):
    if guest.page_size() == 4096:
        pytest.skip("this kernel's pages have 4 KiB")
    guest.write("/tmp/transom", dom0.read(dom0.output("command -v transom")))
    refusal = guest.run("chmod +x /tmp/transom; modprobe xenfs; /tmp/transom serve", check=False)
    assert refusal.returncode == 1 and "boot one with pages of 4 KiB" in refusal.stderr
