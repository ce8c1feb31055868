# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Lets one machine run at a time, across all checkouts, in order of arrival."""

import contextlib
import fcntl
import os
from collections.abc import Iterator
from pathlib import Path

from .host import CACHE, exclusive, progress

# Inherited, so that a command under `lab locked` can start machines itself.
HELD = "TRANSOM_LAB_LOCK_HELD"


@contextlib.contextmanager
def machine_lock() -> Iterator[None]:
    """Each waiter locks a ticket of its own, which the kernel frees even if it is killed."""
    if os.environ.get(HELD):
        yield
        return

    queue = CACHE / "queue"
    queue.mkdir(parents=True, exist_ok=True)
    with exclusive(CACHE / "queue.lock"):
        ahead = [ticket for ticket in sorted(queue.iterdir()) if _is_live(ticket)]
        number = int(ahead[-1].name) + 1 if ahead else 0
        mine = open(queue / f"{number:09}", "w")
        fcntl.flock(mine, fcntl.LOCK_EX)
        print(os.getpid(), Path.cwd(), file=mine, flush=True)
        others = [open(ticket) for ticket in ahead]

    with mine:
        with progress(f"waiting for the machine lock, behind {len(others)}"):
            for other in others:
                with other:
                    fcntl.flock(other, fcntl.LOCK_SH)
        os.environ[HELD] = "1"
        try:
            yield
        finally:
            del os.environ[HELD]


def _is_live(ticket: Path) -> bool:
    with open(ticket) as file:
        try:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except BlockingIOError:
            return True
    ticket.unlink()
    return False
