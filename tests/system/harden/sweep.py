# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Every allocation fails once. The result is an error or the right picture, and never a leak."""

import collections
import contextlib
import errno
import re

import pytest

from tools.lab import assert_same_pixels, wait_until
from tools.lab.xen import Guest

from .faults import Faults
from .memory import Memory
from .shell import Shell

WIDTH, HEIGHT = 64, 48
SIZE = f"{WIDTH}x{HEIGHT}"

# Stack traces with which the kernel reports that it ran out of memory itself: in vmalloc, in the
# allocation profiler, and for an interrupt's files in /proc, which it misses when it removes them.
OUT_OF_MEMORY = pytest.mark.expects_traces(re.compile(
    r"vmalloc error|WARNING: .* mm/slub.c:\d+ alloc_tagging_slab_alloc_hook"
    r"|WARNING: .* remove_proc_entry(?=(?:.*\n){0,60}?.* unregister_irq_proc)"))


def sweep(machine, scenario, function=None):
    """Runs scenario(failing) for each allocation that it makes within `with failing():`.

    It returns whether all went well, checks the result, and ends in the state in which it began.
    """
    outcomes = collections.Counter()
    memory = None
    with Shell(machine) as shell:
        faults = Faults(shell)
        for trial in faults.trials(function):
            worked = scenario(lambda: faults.failing(trial))
            # An expected trace may be only half printed.
            wait_until(lambda: not machine.has_complained(), f"a clean kernel log ({trial})")
            assert worked or trial.struck, f"{trial}: it failed with memory to spare"
            if trial.struck:
                outcomes["overcome" if worked else "refused"] += 1
            memory = memory or Memory(machine)
    print(dict(outcomes))
    assert outcomes, "no allocation was made to fail"
    memory.assert_flat()
    if isinstance(machine, Guest):
        wait_until(lambda: not machine.open_transactions(), "XenStore's transactions to end")
    return outcomes


@contextlib.contextmanager
def no_console(shell):
    """If fbcon lacks the memory to start, the kernel frees a framebuffer that it keeps listed.

    No console may exist yet, since the parameter also turns off the clean-up.
    """
    parameter = "/sys/module/drm_kms_helper/parameters/fbdev_emulation"
    shell.run(f"echo 0 >{parameter}")
    try:
        yield
    finally:
        shell.run(f"echo 1 >{parameter}")


def sweep_probe(machine, driver, device, await_working):
    """A probe that succeeds must give a device that works."""
    def scenario(failing):
        with failing():
            worked = shell.succeeds(f"echo {device} >{driver}/bind")
            if worked:
                await_working(shell)
        if worked:
            shell.run(unbind)
        return worked

    unbind = f"echo {device} >{driver}/unbind"
    with Shell(machine) as shell:
        shell.run(unbind)
        with no_console(shell):
            assert sweep(machine, scenario)["refused"]


def succeeds(action, errors=(errno.ENOMEM,)):
    try:
        action()
    except OSError as refusal:
        assert refusal.errno in errors, refusal
        return False
    return True


def sweep_commit(kms, composed, shows=lambda picture: None):
    """A modeset with one plane, or with a scaled overlay and a writeback job too."""
    def scenario(failing):
        desktop, shot = kms.buffer(WIDTH, HEIGHT, seed=1), kms.buffer(WIDTH, HEIGHT)
        square = kms.buffer(16, 16, "ARGB8888", fill=0xff2060a0)
        expected = desktop.picture.copy()
        if composed:
            expected[:40, :40] = 0x20, 0x60, 0xa0

        def commit():
            kms.modeset(WIDTH, HEIGHT)
            kms.plane("primary0", desktop)
            if composed:
                kms.plane("overlay0.0", square, size=(40, 40))
                kms.writeback(shot)
            kms.commit()

        with failing():
            worked = succeeds(commit)
        if not worked:
            commit()
        shows(expected)
        if composed:
            kms.wait()
            assert_same_pixels(kms.picture(shot), expected)
            kms.detach()
        kms.off()
        for buffer in desktop, shot, square:
            kms.destroy(buffer)
        return worked

    # DRM allocates a commit's states itself, and our hooks must cope with half of them.
    assert sweep(kms.machine, scenario, "drm_mode_atomic_ioctl")["refused"]
