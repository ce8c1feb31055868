# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Keeps clients busy while, in seeded random order, things are pulled from under them."""

import collections
import errno
import itertools
import os
import random
import time

from tools.lab import Setup

from .memory import Memory
from .scripts import painter

SEED = int(os.environ.get("TRANSOM_RACE_SEED", 1))
SECONDS = int(os.environ.get("TRANSOM_RACE_SECONDS", 1800 if Setup().kernel == "checking" else 20))

# The Xen display has all that the headless one has, and more.
HEADLESS_SHARE = 0.2

# What a client may be told when its device goes, or when its script has lost track of the device.
# A flip event or a fence that never comes is ETIMEDOUT.
FAIR_ERRORS = {errno.ENODEV, errno.ENOENT, errno.ENXIO, errno.EBUSY, errno.EINVAL, errno.ERANGE,
               errno.EACCES, errno.ENOSPC}

# Everything that is open to a program that is not the master
ONLOOKER = """
    while :; do
        for status in /sys/class/drm/card*-*/status; do echo detect >$status; done
        for card in /sys/kernel/debug/dri/[0-9]; do
            cat $card/state $card/xen $card/framebuffer
            timeout 2 head -n 3 $card/crtc-$((RANDOM % 2))/crc/data
        done
        echo text >/dev/tty1
        dd if=/dev/zero of=/dev/fb0 bs=4096 count=4 conv=nocreat
    done >/dev/null 2>&1"""

MEMORY_INTERVAL = 300

# Enough commands to keep the painter busy through a disturbance
BACKLOG = 40


class Race:
    """A subclass supplies the devices, and what can happen to them."""

    def __init__(self, machine):
        self.machine = machine
        self.random = random.Random(SEED)
        self.counts = collections.Counter()
        self.rounds = 0
        self._painters = itertools.count()
        self._painter = None
        self._others = {}

    def disturbances(self):
        """Each leaves things as it found them, though not necessarily yet."""
        return [self.kill_painter, self.kill_others]

    def other_clients(self):
        return [ONLOOKER]

    def assert_working(self):
        raise NotImplementedError

    def run(self, seconds, least_rounds):
        # The first round fills the kernel's caches, so memory is measured from its end.
        began = time.monotonic()
        memory = None
        try:
            while (now := time.monotonic()) < began + seconds or self.rounds < least_rounds:
                self._round()
                while memory and time.monotonic() < min(now + MEMORY_INTERVAL, began + seconds):
                    self._round()
                self.kill_clients()
                self.assert_working()
                memory = memory or Memory(self.machine)
                if self.rounds > 1:
                    memory.assert_flat()
                    print(f"{time.monotonic() - began:.0f} s: growth {memory.growth()}")
        finally:
            self.kill_clients()
            print(f"{self.rounds} rounds: {dict(self.counts)}")
        assert self.counts["commands done"] > self.counts["commands refused"]

    def kill_painter(self):
        if self._painter:
            self._painter.kill()
        self._painter = None

    def kill_others(self):
        while self._others:
            client = self._others.popitem()[1]
            client.kill()
            self.counts["frames captured"] += client.stdout.count("frame")

    def kill_clients(self):
        self.kill_painter()
        self.kill_others()

    def paint(self):
        """Waits for the painter to get a few commands further, and leaves it running."""
        for command in self.other_clients():
            if command not in self._others:
                self._others[command] = self.machine.start(command)

        while self._painter and self._painter.stdout.count("\n") > self._answered:
            self._take_answer()
        for _ in range(self.random.randint(8, 16)):
            if not self._painter:
                self._start_painter()
            if len(self._unanswered) < BACKLOG:
                commands = list(itertools.islice(self._script, BACKLOG))
                self._unanswered += commands
                self._painter.write("\n".join([*commands, ""]))
            self._take_answer()

    def _round(self):
        disturbances = self.disturbances()
        self.random.shuffle(disturbances)
        for disturb in disturbances:
            self.paint()
            disturb()
            self.counts[disturb.__name__] += 1
        self.rounds += 1
        problems = self.machine.problems()
        assert not problems, "\n".join(problems)

    def _start_painter(self):
        self.machine.wait_for("ls /dev/dri/card*")
        self._painter = self.machine.start("exec kms")
        # A generator of its own, so that timing cannot change the order of the disturbances
        self._script = painter(random.Random(f"{SEED}.{next(self._painters)}"))
        self._unanswered, self._answered, self._refused = [], 0, False

    def _take_answer(self):
        command, answer = self._unanswered.pop(0), self._painter.readline()
        self._answered += 1
        status, *words = answer.split()
        if status == "ok":
            self.counts["commands done"] += 1
            return
        # After a refusal, a command may name a buffer that was never made.
        fair = int(words[0]) in FAIR_ERRORS if status == "error" else self._refused
        assert fair, f"{command}: {answer}"
        self._refused = True
        self.counts["commands refused"] += 1
        if words[0] == str(errno.ENODEV) or command.startswith("open"):
            self.kill_painter()
