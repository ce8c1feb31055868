# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The life of an emulated computer: locked, started from a snapshot, stopped."""

import abc
import contextlib
import os
import shutil
import time
from pathlib import Path
from typing import Protocol, Self

from .host import BUILD, LabError, cache_entry, cached, progress, say, source_of
from .lock import machine_lock
from .machine import MachineDied
from .setup import Setup


def log_directory(name: str) -> Path:
    return BUILD / "logs" / f"{name}-{time.strftime('%Y%m%d-%H%M%S')}-{os.getpid()}"


class Emulator(Protocol):
    logs: Path

    @property
    def identity(self) -> list[object]:
        """All that a snapshot depends on."""

    def boot(self, snapshot: Path) -> None:
        """Starts afresh and paused, ready for freeze()."""

    def freeze(self, snapshot: Path) -> None:
        """Saves the computer's state in a directory."""

    def thaw(self, snapshot: Path, share: Path | None) -> None:
        """Starts from a saved state, paused."""

    def resume(self) -> None:
        """Lets a paused computer run."""

    def stop(self) -> None:
        """Ends the computer at once, if it was started."""


class Session(abc.ABC):
    """A subclass builds all it needs when it is created, so the lock is held only to run."""

    name: str
    setup: Setup
    emulator: Emulator
    keep_logs = False

    @abc.abstractmethod
    def problems(self) -> list[str]:
        """What has gone wrong since the last call."""

    @abc.abstractmethod
    def _connect(self) -> None:
        pass

    @abc.abstractmethod
    def _prepare_snapshot(self) -> None:
        """Takes a computer that is booting to the state that every run starts from."""

    @abc.abstractmethod
    def _install(self) -> None:
        """Brings this checkout's products into a computer that has just been thawed."""

    def _quiesce(self) -> None:
        """Stops whatever a snapshot cannot hold."""

    def _snapshot_inputs(self) -> list[object]:
        return [*self.emulator.identity, source_of(self._prepare_snapshot)]

    def __enter__(self) -> Self:
        self._cleanup = contextlib.ExitStack()
        self._cleanup.enter_context(machine_lock())
        try:
            self._start()
        except BaseException as error:
            self.__exit__(type(error))
            raise
        return self

    def __exit__(self, failure: object = None, *_: object) -> None:
        with self._cleanup:
            self.emulator.stop()
        if failure or self.keep_logs:
            say(f"the console and kernel logs are in {self.emulator.logs}")
        else:
            shutil.rmtree(self.emulator.logs, ignore_errors=True)

    def restart(self) -> None:
        """Starts over from the snapshot, which takes a few seconds."""
        self.emulator.stop()
        self._start()

    def ensure_snapshot(self) -> None:
        """Boots ahead of time, if this computer has never been booted."""
        if not cache_entry(f"{self.name}-snapshot", self._snapshot_inputs()).exists():
            with machine_lock():
                try:
                    self._snapshot()
                finally:
                    self.emulator.stop()

    def _snapshot(self) -> Path:
        return cached(f"{self.name}-snapshot", self._snapshot_inputs(), self._make_snapshot)

    def _start(self) -> None:
        snapshot = self._snapshot()
        with progress(f"starting {self.name}"):
            self.emulator.thaw(snapshot, self.setup.share)
            self._connect()
            self.emulator.resume()
            self._install()

    def _make_snapshot(self, snapshot: Path) -> None:
        """Nothing of ours is loaded yet, so a death here is the emulator's doing."""
        try:
            self._boot_and_freeze(snapshot)
        except MachineDied as death:
            say(f"{death}; booting once more")
            self.keep_logs = True
            self.emulator.stop()
            shutil.rmtree(snapshot)
            snapshot.mkdir()
            self._boot_and_freeze(snapshot)

    def _boot_and_freeze(self, snapshot: Path) -> None:
        self.emulator.boot(snapshot)
        self._connect()
        self.emulator.resume()
        self._prepare_snapshot()
        if problems := self.problems():
            raise LabError("\n".join(problems))
        self._quiesce()
        self.emulator.freeze(snapshot)
        self.emulator.stop()
