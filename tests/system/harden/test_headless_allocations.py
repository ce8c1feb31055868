# SPDX-License-Identifier: GPL-2.0-only OR MIT

import pytest

from kms.headless import Headless

from .sweep import HEIGHT, SIZE, WIDTH, succeeds, sweep, sweep_commit


@pytest.fixture
def headless(plain):
    card = Headless(plain)
    card.load(f"mode={SIZE}")
    yield card
    card.unload()


def test_importing_a_buffer(plain, headless):
    def scenario(failing):
        with failing():
            return succeeds(lambda: kms.destroy(kms.buffer(WIDTH, HEIGHT, source="udmabuf")))

    kms = headless.open()
    assert sweep(plain, scenario)["refused"]


def test_a_headless_commit(plain, headless):
    sweep_commit(headless.open(), composed=True)
