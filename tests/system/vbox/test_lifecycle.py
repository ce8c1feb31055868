# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Loading, saved states, suspend and unloading."""

import errno

import pytest

from kms.client import Kms, refused
from kms.pixels import overlay
from tools.lab import wait_until
from tools.lab.vbox.machine import ADAPTER

from .checks import await_preferred, await_window, solid


def show_two(kms):
    buffers = [kms.buffer(320, 240, seed=1), kms.buffer(333, 250, seed=2)]
    for screen, buffer in enumerate(buffers):
        kms.show(buffer, screen)
    return buffers


def check_all_goes_on(vbox, kms, buffers, hint):
    for screen, buffer in enumerate(buffers):
        await_window(vbox, buffer.picture, screen)
        with vbox.watch_host() as seen:
            kms.rect(buffer, (10, 20, 30, 40), 0xffffff)
            kms.dirty(buffer, (10, 20, 30, 40))
            await_window(vbox, overlay(buffer.picture, solid(30, 40, 0xffffff), 10, 20), screen)
        assert seen.pixels == 30 * 40
    vbox.hint(0, *hint)
    await_preferred(kms, hint)


def test_the_driver_takes_the_console_from_the_firmware(vbox):
    vbox.restart()
    assert vbox.output("cat /proc/fb") == "0 simpledrmdrmfb"
    vbox.load_driver()

    assert vbox.output("cat /proc/fb") == "0 vboxvideodrmfb"
    assert any("Transom VirtualBox display, 2 screen(s)" in line for line in vbox.kernel_log())
    vbox.run(r"printf '\033[41m\033[2J' >/dev/tty1")
    for screen in (0, 1):
        wait_until(lambda: (vbox.window(screen)[:400, :600] == (170, 0, 0)).all(), "a red console")


def test_a_saved_state_comes_back(vbox, kms):
    buffers = show_two(kms)
    vbox.save_and_restore()
    check_all_goes_on(vbox, kms, buffers, (650, 490))


def test_updates_go_on_after_suspend_and_resume(vbox, kms):
    buffers = show_two(kms)
    vbox.run("echo 0 >/sys/module/suspend/parameters/pm_test_delay; "
             "echo devices >/sys/power/pm_test; echo freeze >/sys/power/state")
    assert vbox.output("cat /sys/power/suspend_stats/fail") == "0"
    check_all_goes_on(vbox, kms, buffers, (660, 500))


def test_unloading_with_a_client_open(vbox, kms):
    buffers = show_two(kms)
    await_window(vbox, buffers[1].picture, 1)
    vbox.run(f"echo {ADAPTER} >/sys/bus/pci/drivers/vboxvideo/unbind")

    wait_until(lambda: not vbox.find_window(1), "the second window to close")
    with refused(errno.ENODEV):
        kms.flip(buffers[0])
    kms.rect(buffers[0], (0, 0, 320, 240), 0)
    assert not vbox.succeeds("rmmod vboxvideo")
    kms.process.kill()

    vbox.unload_driver()
    vbox.load_driver()
    with Kms(vbox) as again:
        check_all_goes_on(vbox, again, show_two(again), (670, 510))


@pytest.mark.full
def test_the_check_of_virtualboxs_log_catches_the_stock_drivers_failed_assertion(vbox):
    vbox.restart()
    vbox.load_driver(stock=True)
    wait_until(lambda: any("vbvaInfoScreen" in problem for problem in vbox.host_problems()),
               "the assertion that the stock driver fails with two monitors")
    vbox.restart()
