# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What a machine's kernel has allocated, and whether that has grown."""

import collections

from tools.lab import wait_until

# Our modules, and the parts of the kernel that allocate on their behalf
OUR_SITES = r"\[|drivers/(gpu|media|dma-buf|video|xen/(events|xenbus))/"

# udmabuf can lose a scatterlist by itself. A buffer or attachment that we leak shows elsewhere too.
KERNELS_OWN_LEAK = r"udmabuf.c:.* func:get_sg_table"

# A leak of one 160x120 buffer in each of ten rounds is past this.
SHARED_MEMORY_NOISE_KIB = 512
SLAB_NOISE_KIB = 2048


class Memory:
    """A reading, to compare with a later one that is taken in the same state.

    The checking kernel counts live allocations by line of source, exactly. Others give totals.
    """

    def __init__(self, machine):
        self.machine = machine
        self.exact = machine.succeeds("test -e /proc/allocinfo")
        self.before = self._settled()

    def growth(self):
        return {name: amount - self.before.get(name, 0) for name, amount in self._read().items()
                if amount > self.before.get(name, 0)}

    def assert_flat(self):
        """Waits, since workers and RCU free things late."""
        noise = {"KiB shared": SHARED_MEMORY_NOISE_KIB, "KiB of slab and vmalloc": SLAB_NOISE_KIB}

        def flat():
            grown = {name: amount for name, amount in self.growth().items()
                     if amount > noise.get(name, 0)}
            assert not grown, f"memory has grown: {grown}"
            return True

        wait_until(flat, timeout=30)

    def _settled(self):
        readings = [self._read()]

        def steady():
            readings.append(self._read())
            return not self.exact or readings[-1] == readings[-2]

        wait_until(steady, "memory to settle")
        return readings[-1]

    def _read(self):
        lines = self.machine.output("grep -E '^(Shmem|SUnreclaim|VmallocUsed):' /proc/meminfo")
        kib = {name: int(amount) for name, amount, _ in map(str.split, lines.splitlines())}
        amounts = collections.Counter({"KiB shared": kib["Shmem:"]})
        if not self.exact:
            amounts["KiB of slab and vmalloc"] = kib["SUnreclaim:"] + kib["VmallocUsed:"]
            return amounts
        self.machine.run(f"grep -v -e '^ *0 ' -e '{KERNELS_OWN_LEAK}' /proc/allocinfo | "
                         f"grep -E '{OUR_SITES}' >/tmp/sites")
        for line in self.machine.read("/tmp/sites").decode().splitlines():
            _, count, site = line.split(maxsplit=2)
            amounts[site.strip()] += int(count)
        return amounts
