# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Makes allocations fail on the checking kernel, one at a time, in whichever task makes them.

The kernel can let a given amount of memory pass and fail the allocation that crosses it. What
remains of the amount then tells where that allocation began, and so where the one before it ended.
That walks backwards through all of them. /proc/PID/fail-nth is simpler, but cannot reach a worker.
"""

import contextlib
import dataclasses
import os

ALLOCATORS = ("failslab", "fail_page_alloc")
PLENTY = 1 << 30

# On x86-64. DRM and V4L2 are built in, so whatever runs here is ours.
MODULE_AREA = ("0xffffffffa0000000", "0xffffffffff000000")

# If this fails, drm_dev_init() releases the error code as if it were a device.
FATAL_TO_THE_KERNEL = "drm_sysfs_minor_alloc"

# How many stack frames may lie between the allocator and our code. The kernel allows 32.
DEPTH = int(os.environ.get("TRANSOM_FAULT_DEPTH", 32))


@dataclasses.dataclass
class Trial:
    allocator: str
    allowance: int
    struck: bool = False

    def __str__(self):
        return f"{self.allocator} after {self.allowance}"


class Faults:
    def __init__(self, shell):
        self._shell = shell
        shell.run("cd /sys/kernel/debug")
        start, end = self._addresses_of(FATAL_TO_THE_KERNEL)
        for allocator in ALLOCATORS:
            self._set(allocator, verbose=0, stacktrace_depth=DEPTH, ignore_gfp_wait="N",
                      reject_start=start, reject_end=end)
        self._set("fail_page_alloc", min_order=0, ignore_gfp_highmem="N")
        # kmemleak's record of an allocation is no second allocation of ours.
        shell.run("echo 1 | tee /sys/kernel/slab/*/failslab && "
                  "echo 0 | tee /sys/kernel/slab/kmemleak_*/failslab")
        self._set("failslab", cache_filter="Y")

    def trials(self, function=None):
        """For what our code allocates, and then for what a function of the kernel does.

        The first of each series only measures. The caller must use failing() on each.
        """
        for start, end in [MODULE_AREA, *([self._addresses_of(function)] if function else [])]:
            for allocator in ALLOCATORS:
                self._set(allocator, require_start=start, require_end=end)
                self._allowance = PLENTY
                while self._allowance > 0:
                    yield Trial(allocator, self._allowance)

    @contextlib.contextmanager
    def failing(self, trial):
        allocator = trial.allocator
        self._set(allocator, space=trial.allowance, times=1, probability=100)
        try:
            yield
        finally:
            self._set(allocator, probability=0)
        left, times = self._shell.ask(f"read a <{allocator}/space; read b <{allocator}/times; "
                                      "echo $a $b").split()
        trial.struck = times == "0"
        self._allowance = trial.allowance - int(left)

    def _addresses_of(self, function):
        words = self._shell.ask(f"echo $(grep -m1 -A1 ' {function}$' /proc/kallsyms)").split()
        return f"0x{words[0]}", f"0x{words[3]}"

    def _set(self, allocator, **settings):
        self._shell.run(" && ".join(f"echo {value} >{allocator}/{name.replace('_', '-')}"
                                    for name, value in settings.items()))
