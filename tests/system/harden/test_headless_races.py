# SPDX-License-Identifier: GPL-2.0-only OR MIT

from kms.headless import Headless
from tools.lab import assert_same_pixels

from .race import HEADLESS_SHARE, SECONDS, Race
from .scripts import HEIGHT, SIZE, WIDTH


class HeadlessRace(Race):
    def __init__(self, machine):
        super().__init__(machine)
        self.card = Headless(machine)
        self.card.load(f"outputs=2 mode={SIZE}")

    def disturbances(self):
        return [*super().disturbances(), self.rebind, self.reload]

    def rebind(self):
        self.machine.run(f"{self.card.unbind_command} && {self.card.bind_command}")

    def reload(self):
        self.kill_clients()
        self.card.load(f"outputs=2 mode={SIZE}")

    def assert_working(self):
        self.reload()
        with self.card.open() as kms:
            buffer = kms.buffer(WIDTH, HEIGHT, seed=1)
            kms.show(buffer)
            assert_same_pixels(kms.capture(), buffer.picture)


def test_the_headless_display_survives_races(plain):
    race = HeadlessRace(plain)
    try:
        race.run(SECONDS * HEADLESS_SHARE, least_rounds=2)
    finally:
        race.card.unload()
