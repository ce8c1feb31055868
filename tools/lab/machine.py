# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""What every kind of machine offers to a test."""

import abc
import dataclasses
import re
import time
import unittest
from collections.abc import Callable
from typing import ClassVar, TypeVar

from .host import LabError
from .kernel_log import first_problem

T = TypeVar("T")

DEFAULT_TIMEOUT = 120.0

# When a probe fails, XenBus leaks the path of the backend. When a video node cannot be added, V4L2
# leaks its name and what the driver core had allocated for it. When two tasks begin a udmabuf's
# first CPU access at once, each makes a scatterlist and one is lost.
KERNELS_OWN_LEAK = re.compile(
    r"xenbus_read_otherend_details|__video_register_device|begin_cpu_udmabuf")

KMEMLEAK = "/sys/kernel/debug/kmemleak"


class CommandFailed(LabError):
    pass


class MachineDied(LabError):
    pass


@dataclasses.dataclass(frozen=True)
class Result:
    returncode: int
    stdout: str
    stderr: str

    @property
    def ok(self) -> bool:
        return self.returncode == 0


def wait_until(condition: Callable[[], T | None], what: str = "a condition",
               timeout: float = DEFAULT_TIMEOUT, interval: float = 0.2) -> T:
    """Returns the first true value. A failed assertion counts as false until time runs out."""
    deadline = time.monotonic() + timeout
    while True:
        expired = time.monotonic() > deadline
        try:
            if value := condition():
                return value
        except AssertionError:
            if expired:
                raise
        if expired:
            raise TimeoutError(f"waited {timeout:.0f} s for {what}")
        time.sleep(interval)


class Machine(abc.ABC):
    # The headings of stack traces that the running test provokes on purpose
    expected_traces: ClassVar[re.Pattern[str] | None] = None

    def __init__(self, name: str) -> None:
        self.name = name
        self._lines_checked = 0

    @abc.abstractmethod
    def execute(self, command: str, timeout: float, input: bytes) -> Result:
        """Runs a shell command to its end, or raises TimeoutError or MachineDied."""

    @abc.abstractmethod
    def write(self, path: str, contents: bytes | str) -> None:
        pass

    @abc.abstractmethod
    def read(self, path: str) -> bytes:
        pass

    @abc.abstractmethod
    def kernel_log(self) -> list[str]:
        """Every line since boot."""

    def run(self, command: str, timeout: float = DEFAULT_TIMEOUT, check: bool = True,
            input: bytes | str = b"") -> Result:
        result = self.execute(command, timeout, input.encode() if isinstance(input, str) else input)
        if check and not result.ok:
            raise CommandFailed(f"{self.name}: `{command}` ended with status {result.returncode}\n"
                                f"{result.stdout[-4000:]}{result.stderr[-4000:]}")
        return result

    def output(self, command: str, timeout: float = DEFAULT_TIMEOUT) -> str:
        return self.run(command, timeout).stdout.strip()

    def succeeds(self, command: str, timeout: float = DEFAULT_TIMEOUT) -> bool:
        return self.run(command, timeout, check=False).ok

    def wait_for(self, command: str, timeout: float = DEFAULT_TIMEOUT) -> None:
        wait_until(lambda: self.succeeds(command), f"`{command}` in {self.name}", timeout)

    def processor_ms(self, pattern: str) -> float:
        """What the processes that pgrep finds have used so far, with all their threads."""
        return sum(map(int, self.output(
            f"for p in $(pgrep {pattern}); do cut -d' ' -f1 /proc/$p/task/*/schedstat; done"
        ).split())) / 1e6

    def page_size(self) -> int:
        return int(self.output("getconf PAGESIZE"))

    def require_udmabuf(self) -> None:
        if not self.succeeds("test -e /dev/udmabuf"):
            raise unittest.SkipTest("this kernel has no udmabuf")

    def problems(self) -> list[str]:
        """What has gone wrong since the last call: warnings and oopses, with their traces."""
        log = self.kernel_log()
        fresh, self._lines_checked = log[self._lines_checked:], len(log)
        return self._complaints_in(fresh)

    def has_complained(self) -> bool:
        """Whether the kernel's log holds something that problems() has yet to report."""
        return bool(self._complaints_in(self.kernel_log()[self._lines_checked:]))

    def _complaints_in(self, fresh: list[str]) -> list[str]:
        trace = first_problem(fresh, self.expected_traces)[:100]
        return [f"{self.name}'s kernel complained:\n" + "\n".join(trace)] if trace else []

    def leaks(self) -> list[str]:
        """The memory that nothing points to any more, on a kernel with kmemleak.

        It overlooks what is under five seconds old, or has changed since the scan before.
        """
        report = self.output(f"""if [ -e {KMEMLEAK} ]; then
            echo scan >{KMEMLEAK} && sleep 5 && echo scan >{KMEMLEAK} && cat {KMEMLEAK}
            fi""", timeout=600)
        ours = [leak for leak in re.split("(?=unreferenced object)", report)
                if leak and not KERNELS_OWN_LEAK.search(leak)]
        return [f"{self.name} leaked memory:\n{''.join(ours[:10])}"] if ours else []
